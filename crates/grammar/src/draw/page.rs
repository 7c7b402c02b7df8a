//! One HTML page of railroad diagrams, with no scripts and nothing to fetch.

use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat, Sequence,
    SimpleEnd, SimpleStart, Stack, Terminal,
};

use crate::model::{Expr, Grammar, RuleId, Symbol, TerminalKind};

/// In pixels. A longer sequence goes on in a row below.
const WIDEST_ROW: i64 = 860;

type Track = Box<dyn Node>;

pub fn html(grammar: &Grammar, title: &str) -> String {
    let mut users = vec![Vec::new(); grammar.rules.len()];
    for id in grammar.rule_ids() {
        grammar.rule(id).each_symbol(&mut |symbol| match symbol {
            Symbol::Rule(used) if users[used.index()].last() != Some(&id) => users[used.index()].push(id),
            _ => {}
        });
    }
    let link = |id: RuleId| format!("<a href=\"#{}\">{}</a>", anchor(id), escape(&grammar.rule(id).name));
    let title = escape(title);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n\
         <style>\n{}</style>\n<h1>{title}</h1>\n<nav>{}</nav>\n",
        include_str!("page.css"),
        grammar.rule_ids().map(link).collect::<String>(),
    );
    for id in grammar.rule_ids() {
        let rule = grammar.rule(id);
        page += &format!("<section id=\"{}\">\n<h2>{}</h2>\n", anchor(id), escape(&rule.name));
        page += &format!("<div class=\"diagram\">{}</div>\n", diagram(grammar, &rule.body()));
        page += &format!("<pre>{}</pre>\n", escape(&grammar.rule_text(rule)));
        let links: Vec<_> = users[id.index()].iter().copied().map(link).collect();
        if !links.is_empty() {
            page += &format!("<p>Used by {}</p>\n", links.join(", "));
        }
        page += "</section>\n";
    }
    page + "</html>\n"
}

fn anchor(id: RuleId) -> String {
    format!("rule-{}", id.index() + 1)
}

fn diagram(grammar: &Grammar, body: &Expr) -> String {
    let parts: Vec<Track> = vec![Box::new(SimpleStart), track(grammar, body), Box::new(SimpleEnd)];
    let diagram = Diagram::new(Sequence::new(parts));
    // With no size of its own, a diagram would be stretched to the page's width.
    let geometry = diagram.compute_geometry();
    let sized = format!("<svg width=\"{}\" height=\"{}\"", geometry.width, geometry.height);
    diagram.to_string().replacen("<svg", &sized, 1)
}

fn track(grammar: &Grammar, expr: &Expr) -> Track {
    let inner = |inner: &Expr| extla_source::deep(|| track(grammar, inner));
    let boxed = |inside: &Expr, label: String| Box::new(LabeledBox::new(inner(inside), Comment::new(label)));
    match expr {
        Expr::Empty | Expr::Action => Box::new(Empty),
        Expr::Symbol(Symbol::Rule(id)) => {
            Box::new(Link::new(NonTerminal::new(grammar.rule(*id).name.clone()), format!("#{}", anchor(*id))))
        }
        Expr::Symbol(Symbol::Terminal(id)) => match &grammar.terminal(*id).kind {
            TerminalKind::Literal(text) if !text.contains(|c: char| c.is_whitespace() || c.is_control()) => {
                Box::new(Terminal::new(text.clone()))
            }
            TerminalKind::Literal(_) => Box::new(Terminal::new(grammar.terminal_text(*id))),
            _ => Box::new(NonTerminal::new(grammar.terminal_text(*id))),
        },
        Expr::Sequence(items) => rows(folded_lists(items).iter().map(inner)),
        Expr::Choice(options) if options.is_empty() => Box::new(Comment::new("nothing".to_owned())),
        Expr::Choice(options) => Box::new(Choice::new(options.iter().map(inner).collect())),
        Expr::Optional(option) => Box::new(Optional::new(inner(option))),
        Expr::Repeat { item, separator } => Box::new(Repeat::new(inner(item), inner(separator))),
        Expr::Except { base, excluded } => boxed(base, format!("except {}", grammar.text(excluded))),
        Expr::Peek { ahead, wanted } => {
            boxed(ahead, if *wanted { "followed by" } else { "not followed by" }.to_owned())
        }
    }
}

/// Turns `a { "," a }` into one loop with the comma on the way back.
fn folded_lists(items: &[Expr]) -> Vec<Expr> {
    let mut folded: Vec<Expr> = Vec::new();
    for next in items {
        if let Expr::Optional(repeat) = next
            && let Expr::Repeat { item: round, separator } = &**repeat
            && **separator == Expr::Empty
            && let [between @ .., last] = round.items()
            && between.len() < 2
            && let Some(item) = folded.pop_if(|previous| previous == last)
        {
            folded.push(item.separated_by(Expr::sequence(between.to_vec())));
        } else {
            folded.push(next.clone());
        }
    }
    folded
}

fn rows(tracks: impl Iterator<Item = Track>) -> Track {
    const GAP: i64 = 10;
    let (mut full, mut row, mut width) = (Vec::new(), Vec::new(), 0);
    for track in tracks {
        // `Node::width` measures each nested track many times over.
        let needed = track.compute_geometry().width + GAP;
        if width + needed > WIDEST_ROW && !row.is_empty() {
            full.push(Sequence::new(std::mem::take(&mut row)));
            width = 0;
        }
        width += needed;
        row.push(track);
    }
    if full.is_empty() {
        return Box::new(Sequence::new(row));
    }
    full.push(Sequence::new(row));
    Box::new(Stack::new(full))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
