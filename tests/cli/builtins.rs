//! The built-ins that reach outside a script, and the page that lists them all.

use extla_runtime::Builtin;

use crate::support::{ENGINES, Scratch, extla};

#[test]
fn the_manual_lists_exactly_the_builtins() {
    let page = std::fs::read_to_string("docs/builtins.md").unwrap();
    let (listed, _modules) = page.split_once("## The `math` module").unwrap();
    let mut rows: Vec<_> =
        listed.lines().filter(|line| line.starts_with("| `") && line.contains(")` |")).collect();
    let mut wanted: Vec<_> = Builtin::all()
        .map(|(_, Builtin { name, parameters, summary, .. })| {
            format!("| `{name}({parameters})` | {summary} |")
        })
        .collect();
    wanted
        .retain(|row| rows.iter().position(|listed| listed == row).map(|index| rows.remove(index)).is_none());
    assert!(
        wanted.is_empty() && rows.is_empty(),
        "add:\n{}\nremove:\n{}",
        wanted.join("\n"),
        rows.join("\n")
    );
}

#[test]
fn no_two_builtins_share_a_name() {
    for (id, builtin) in Builtin::all() {
        assert_eq!(Builtin::find(builtin.name), Some(id), "{}", builtin.name);
    }
}

#[test]
fn files_and_folders() {
    let script = r#"
        make_folder("out/deep")
        write_file("out/b.txt", "ação\n")  append_file("out/b.txt", "more")  append_file("out/a.txt", "")
        PRINT repr(read_file("out/b.txt")), read_file("legacy.txt")
        rename_file("out/b.txt", "out/c.txt")
        PRINT list_folder("out"), is_file("out/c.txt"), is_file("out"), is_folder("out"), is_file("out/c.txt/d")
        remove_file("out/deep")  remove_file("out/a.txt")
        PRINT list_folder("out")
        FOR path IN ["none", "out", "binary"] DO
          TRY read_file(path) CATCH error PRINT error.code, error.message ENDTRY
        ENDFOR
    "#;
    for engine in ENGINES {
        let folder = Scratch::new().with("legacy.txt", b"caf\xe9").with("binary", [0; 9]);
        let run = extla(["run", "--engine", engine, "-"]).input(script).within(&folder).run();
        let expected = "\"ação\\nmore\" café\n\
            [\"a.txt\", \"c.txt\", \"deep\"] TRUE FALSE TRUE FALSE\n\
            [\"c.txt\"]\n\
            io-error cannot read `none`: there is no such file\n\
            io-error cannot read `out`: it is a folder, not a file\n\
            io-error cannot read `binary` as text: it holds binary data\n";
        assert_eq!(run.transcript(), expected);
    }
}

#[test]
fn environment_errors_and_exit_status() {
    let script =
        r#"PRINT env("GREETING"), env("NO_SUCH_NAME"), env("a=b", 5)  write_error("oh", 1, "\n")  exit(3)"#;
    let run = extla(["-"]).input(script).env("GREETING", "hello").run();
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (3, "hello NIL 5\n", "oh1\n"));
}

#[test]
fn unseeded_random_numbers_differ_from_run_to_run() {
    let draw = || extla(["-"]).input("PRINT random()").run().stdout;
    assert_ne!(draw(), draw());
}
