//! The REPL, through a pipe and through a pseudo-terminal.

use insta::assert_snapshot;

use crate::support::{ENGINES, Run, Scratch, extla};

const TWICE: &str = "DEFINE twice: NEW command AS TWICE c WHERE c IS command MEANING c c ENDDEFINE";

fn piped(lines: &[&str]) -> Run {
    let folder =
        Scratch::new().with("shapes.xl", "FUNCTION area(r) RETURN r * r ENDFUNCTION\nVAR sides := 4");
    let [first, second] = ENGINES
        .map(|engine| extla(["repl", "--engine", engine]).input(lines.join("\n")).within(&folder).run());
    assert_eq!(first, second);
    first
}

#[test]
fn everything_lasts_and_can_be_redefined() {
    let run = piped(&[
        "VAR x := 20",
        "FUNCTION f(n)",
        "",
        "  RETURN n + x",
        "ENDFUNCTION",
        "f(1)",
        "FUNCTION g() RETURN f(2) ENDFUNCTION",
        "FUNCTION f(n) RETURN [n,",
        "  x] ENDFUNCTION",
        "VAR x := \"new\"",
        "g()",
        "x",
        "NIL",
        TWICE,
        "TWICE PRINT 1",
        &TWICE.replace("c c", "c PRINT \"once\""),
        "TWICE PRINT 2",
        "USE shapes",
        "area(sides)",
    ]);
    assert_eq!(run.transcript(), "21\n[2, \"new\"]\n\"new\"\n1\n1\n2\nonce\n16\n");
}

#[test]
fn an_entry_that_fails_before_it_runs_leaves_nothing() {
    let run = piped(&[&format!("{TWICE} VAR y := 1 PRINT unknown"), "VAR TWICE := 5", "TWICE", "y"]);
    assert_eq!((&*run.stdout, run.stderr.matches("error[unknown-name]").count()), ("5\n", 2), "{run:?}");
}

#[test]
fn a_run_time_error_keeps_the_session() {
    let run =
        piped(&["FUNCTION half(n) RETURN n DIV 2 ENDFUNCTION", "VAR kept := 8 half(\"x\")", "half(kept)"]);
    assert_snapshot!(run.transcript());
}

#[test]
fn running_code_reads_the_lines_that_follow() {
    assert_eq!(piped(&["READ n", "41", "n + 1", "exit(4)", "n"]).transcript(), "42\n--- exit status 4\n");
}

#[test]
fn input_that_ends_inside_an_entry_is_an_error() {
    let run = piped(&["1", "WHILE TRUE DO"]);
    assert!(run.stdout == "1\n" && run.status == 1 && run.stderr.contains("ENDWHILE"), "{run:?}");
}

#[test]
fn commands() {
    let run = piped(&[
        ":help",
        TWICE,
        ":expand TWICE",
        "  PRINT 2 * 3",
        ":rules twice",
        ":load shapes.xl",
        "area(3)",
        ":reset",
        "sides",
        ":load",
        ":load none.xl",
        ":hlep",
        ":q",
        "\"not reached\"",
    ]);
    assert_snapshot!(run.transcript());
}

#[cfg(unix)]
mod on_a_terminal {
    use std::process::Command;

    use rexpect::session::{PtySession, spawn_command};

    use super::TWICE;
    use crate::support::{BINARY, ENGINES, Scratch};

    struct Screen(PtySession);

    impl Screen {
        fn open(home: &Scratch, arguments: &[&str], no_color: &str) -> Self {
            const PATIENCE_MS: u64 = 30_000;
            let mut command = Command::new(BINARY);
            command.args(arguments).env("HOME", home.as_ref()).env("XDG_DATA_HOME", home.as_ref());
            command.env("TERM", "xterm").env("NO_COLOR", no_color);
            let mut screen = Self(spawn_command(command, Some(PATIENCE_MS)).unwrap());
            screen.0.exp_string(">>> ").unwrap();
            screen
        }

        /// Types the keys, and gives what is shown before the awaited text.
        fn press(&mut self, keys: &str, awaited: &str) -> String {
            self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
            self.0.exp_string(awaited).unwrap()
        }

        /// Types a line, and gives what is shown between it and the next prompt.
        fn enter(&mut self, keys: &str, prompt: &str) -> String {
            self.press(&format!("{keys}\r"), "\r\n");
            self.0.exp_string(prompt).unwrap()
        }
    }

    #[test]
    fn a_new_keyword_is_continued_completed_and_coloured() {
        let home = Scratch::new();
        let mut screen = Screen::open(&home, &[], "");
        screen.enter(TWICE, ">>> ");
        screen.enter("VAR velocity := 6 * 7", ">>> ");
        screen.press("TWI\t", "\x1b[35mTWICE");
        screen.enter("", "... ");
        screen.press("PRINT velo\t", "velocity");
        assert!(screen.enter("", ">>> ").contains("42\r\n42\r\n"));
        screen.press("\x04", "\n");
        screen.0.exp_eof().unwrap();
    }

    #[test]
    fn control_c_stops_a_loop_a_wait_for_input_and_an_entry() {
        for engine in ENGINES {
            let home = Scratch::new();
            let mut screen = Screen::open(&home, &["repl", "--engine", engine], "1");
            screen.enter("VAR kept := 20", ">>> ");
            screen.enter("PRINT upper(\"go\") WHILE TRUE DO ENDWHILE", "GO");
            assert!(screen.press("\x03", ">>> ").contains("error[interrupted]"));
            // The prompt is written, and then drawn again by the editor that reads the answer.
            screen.enter("input(upper(\"name? \"))", "NAME? ");
            assert!(screen.press("", "NAME? ").contains('\x1b'));
            assert!(screen.press("\x03", ">>> ").contains("error[interrupted]"));
            screen.enter("WHILE TRUE DO", "... ");
            screen.press("\x03", "\r\n");
            screen.press("", ">>> ");
            assert!(screen.enter("kept + 22", ">>> ").contains("42"));
        }
    }

    #[test]
    fn nothing_that_is_typed_ahead_is_lost() {
        let home = Scratch::new();
        Screen::open(&home, &[], "1")
            .press("FUNCTION square(n)\rRETURN n * n\rENDFUNCTION\rREAD n\r111\rsquare(n)\r", "12321");
    }

    #[test]
    fn history_outlasts_the_session() {
        let home = Scratch::new();
        Screen::open(&home, &[], "1").enter("111 * 111", ">>> ");
        let mut screen = Screen::open(&home, &[], "1");
        screen.press("\x1b[A", "111 * 111");
        assert!(screen.enter("", ">>> ").contains("12321"));
    }

    #[test]
    fn errors_have_colour_unless_it_is_refused() {
        for (no_color, is_coloured) in [("", true), ("1", false)] {
            let shown = Screen::open(&Scratch::new(), &[], no_color).enter("nobody", ">>> ");
            assert!(shown.contains("unknown-name") && shown.contains("\x1b[31m") == is_coloured, "{shown:?}");
        }
    }
}
