//! The sub-machines as a graph for Graphviz.

use crate::model::Grammar;
use crate::show::LabelledMachine;

const LABELS_TO_A_LINE: usize = 5;

/// One cluster for each rule. Calls are dashed, and final states have two rings.
pub fn dot(grammar: &Grammar) -> String {
    let mut text = String::from(
        "digraph grammar {\n  rankdir=LR;\n  graph [fontname=\"Helvetica-Bold\", labeljust=l, color=gray];\n  \
         node [shape=circle, fontname=Helvetica, width=0.35, margin=0];\n  edge [fontname=Helvetica];\n",
    );
    // Graphviz stacks clusters from the bottom up.
    for (index, rule) in grammar.rules.iter().enumerate().rev() {
        text += &format!("  subgraph cluster_{index} {{\n    label=\"{}\";\n", escape(&rule.name));
        text += &format!("    r{index} [shape=point, width=0.08];\n    r{index} -> r{index}_0;\n");
        for (from, state) in LabelledMachine::new(grammar, rule).states.iter().enumerate() {
            let shape = if state.is_final { ", shape=doublecircle" } else { "" };
            text += &format!("    r{index}_{from} [label=\"{from}\"{shape}];\n");
            for edge in &state.edges {
                let lines: Vec<_> =
                    edge.labels.chunks(LABELS_TO_A_LINE).map(|line| escape(&line.join(" | "))).collect();
                let (label, style) = (lines.join("\\n"), if edge.calls { ", style=dashed" } else { "" });
                text += &format!("    r{index}_{from} -> r{index}_{} [label=\"{label}\"{style}];\n", edge.to);
            }
        }
        text += "  }\n";
    }
    text + "}\n"
}

/// Graphviz gives a meaning to backslashes and to HTML entities, even in a quoted label.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
