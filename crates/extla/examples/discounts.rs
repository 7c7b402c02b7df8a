//! A shop lets its staff write discount rules in a notation of its own.
//! Run it with `cargo run -p extla --example discounts`.

use extla::{Error, Limits, Session, Value};

/// The notation, which the programmer writes once.
const NOTATION: &str = r#"
VAR _rules := []

// The rule's author chooses the name of the order, so the condition can use it.
DEFINE rule: NEW command AS RULE title FOR order WHEN condition GIVE percent "%" OFF
  WHERE title IS string, order IS name, condition IS expr, percent IS number
  MEANING push(_rules, {"title": title, "applies": FN(order) => condition, "percent": percent})
ENDDEFINE

DEFINE money: NEW expr AS "€" euros WHERE euros IS number COMPUTE RETURN round(euros * 100) ENDDEFINE

FUNCTION best_discount(order)
  VAR best := {"title": "no discount", "percent": 0}
  FOR rule IN _rules DO
    IF rule.applies(order) AND rule.percent > best.percent THEN LET best := rule
  ENDFOR
  RETURN {"title": best.title, "cents": order.cents * best.percent DIV 100}
ENDFUNCTION
"#;

/// The rules, which the staff change whenever they like.
const RULES: &str = r#"
RULE "large order"  FOR order WHEN order.cents >= €100                          GIVE 5% OFF
RULE "book club"    FOR order WHEN "book" IN order.items AND is_member(order.customer) GIVE 15% OFF
"#;

fn main() -> Result<(), Error> {
    let limits = Limits { steps: Some(100_000), memory: 16 << 20, ..Limits::default() };
    let mut session = Session::builder().module("discounts.xl", NOTATION).limits(limits).build();
    session.register("is_member", 1, |arguments| Ok((arguments[0].as_str() == Some("Ada")).into()));
    session.run("USE discounts")?;
    let rules = session.compile("rules.xl", RULES)?;
    session.execute(&rules)?;

    let best_discount = session.run("best_discount")?;
    for (customer, cents, items) in
        [("Ada", 4_000, vec!["book"]), ("Ben", 12_000, vec!["book", "lamp"]), ("Cy", 900, vec!["pen"])]
    {
        let order = Value::map([
            ("customer", Value::from(customer)),
            ("cents", cents.into()),
            ("items", items.into()),
        ]);
        let discount = session.call(&best_discount, &[order])?;
        let title = discount.field("title").and_then(Value::as_str).unwrap_or_default();
        let saved = discount.field("cents").and_then(Value::as_i64).unwrap_or_default();
        println!("{customer} saves €{}.{:02} ({title})", saved / 100, saved % 100);
    }

    // A slip in a rule is found before anything runs, and is reported where its author made it.
    if let Err(error) =
        session.compile("draft.xl", r#"RULE "typo" FOR order WHEN ordr.cents > 0 GIVE 1% OFF"#)
    {
        println!("{error}");
    }
    Ok(())
}
