//! What the language server learns about names.

use extla::Session;
use extla_resolve::index::Target;
use extla_source::{SourceFile, Span};

const PROGRAM: &str = "USE shapes
VAR total := 0
FUNCTION add(amount)
  BLOCK VAR gone := 1 ENDBLOCK
  FOR round FROM 1 TO amount DO
    again: LET total := total + round /* here */
  ENDFOR
  VAR later := area(nobody)
  GOTO again
ENDFUNCTION";

#[test]
fn finds_declarations_and_names_in_scope_despite_errors() {
    let file = SourceFile::new("main.xl", PROGRAM);
    let mut session = Session::builder().module("shapes.xl", "FUNCTION area(r) ENDFUNCTION VAR _pi").build();
    let analysis = session.analyse(&file, None).unwrap();
    assert_eq!(analysis.diagnostics.len(), 1);
    let at = |text: &str| PROGRAM.rfind(text).map(|offset| Span::new(&file, offset..offset)).unwrap();
    let declaration = |text| match analysis.index.target_at(&at(text)).map(|(_, target)| target) {
        Some(Target::Declared(binder)) => analysis.index.declarations[&binder].origin.span().to_string(),
        other => format!("{other:?}"),
    };
    assert_eq!(
        ["total +", "round /*", "again", "area", "nobody"].map(declaration),
        ["main.xl:2:5", "main.xl:5:7", "main.xl:6:5", "shapes.xl:1:10", "Some(Unknown)"]
    );
    let mut visible: Vec<_> =
        analysis.index.visible_at(&at("/* here")).iter().map(|found| found.ident.name.as_str()).collect();
    visible.sort_unstable();
    assert_eq!(visible, ["add", "again", "amount", "area", "round", "total"]);
}
