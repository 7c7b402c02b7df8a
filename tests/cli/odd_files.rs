//! Files and input as people save them give the same result as clean ones.

use insta::assert_snapshot;

use crate::support::{Scratch, extla};

const PROGRAM: &str = "// Soma\nREAD início, fim\nPRINT \"ação\", início - fim, input()\n";
const INPUT: &str = "10\n-2.5\né\n";
const OUTPUT: &str = "ação 12.5 é\n";

/// The text in each Unicode encoding, with and without a byte-order mark, with each line break.
fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let mut ways = Vec::new();
    for (mark, line_break) in [("", "\n"), ("", "\r"), ("", "\r\n"), ("\u{feff}", "\r\n")] {
        let text = format!("{mark}{}", text.replace('\n', line_break));
        ways.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        ways.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        ways.push(text.into_bytes());
    }
    ways
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()
}

#[test]
fn programs_and_modules() {
    let pasted = "// Soma\nREAD\u{a0}ini\u{301}cio, fim\nPRINT “ação”, início − fim, input()";
    for saved in ways_to_save(PROGRAM).into_iter().chain([pasted.into()]) {
        let folder = Scratch::new().with("a.xl", &saved).with("user.xl", "USE a");
        for file in ["a.xl", "user.xl"] {
            assert_eq!(extla([file]).input(INPUT).within(&folder).run().transcript(), OUTPUT, "{saved:?}");
        }
    }
}

#[test]
fn input() {
    let folder = Scratch::new().with("a.xl", PROGRAM);
    let typed = ["+10\u{a0}−2.5 é".into(), "\n 1_0\t\n\n–25e-1\né".into(), windows_1252(INPUT)];
    for saved in ways_to_save(INPUT).into_iter().chain(typed) {
        assert_eq!(extla(["a.xl"]).input(&*saved).within(&folder).run().transcript(), OUTPUT, "{saved:?}");
    }
    assert_snapshot!(extla(["a.xl"]).input("1,5 2").within(&folder).run().transcript());
}

#[test]
fn windows_1252_runs_with_a_warning() {
    let folder = Scratch::new().with("a.xl", windows_1252(PROGRAM));
    assert_snapshot!(extla(["a.xl"]).input(INPUT).within(&folder).run().transcript());
}

#[test]
fn an_empty_file_is_a_program() {
    for saved in ways_to_save("") {
        let folder = Scratch::new().with("a.xl", saved);
        assert_eq!(extla(["a.xl"]).within(&folder).run().transcript(), "");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let folder = Scratch::new()
        .with("report.xl", "")
        .with("folder/a.xl", "")
        .with("image.xl", b"\x89PNG\r\n\x1a\n\0\0\0\r");
    let said = ["reprot.xl", "report", "folder", "image.xl"]
        .map(|file| extla(["run", file]).within(&folder).run().transcript());
    assert_snapshot!(said.concat());
}
