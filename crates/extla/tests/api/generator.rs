//! Random programs that are valid and that end: every loop, jump and call spends from one budget.
//! Variables mostly hold integers, but jumps leave some `NIL`, so errors come up too.

use oorandom::Rand32;

const PREAMBLE: &str = r#"USE adapt
DEFINE swap: NEW command AS SWAP a "," b WHERE a IS place, b IS place MEANING VAR t := a; LET a := b; LET b := t ENDDEFINE
DEFINE twice: NEW command AS TWICE c WHERE c IS command MEANING c; c ENDDEFINE
DEFINE times: NEW command AS TIMES n DO body ENDTIMES WHERE n IS expr, body IS block
  MEANING LET @left := n MOD 4; WHILE @left > 0 AND spend() DO body @@continue: LET @left := @left - 1 ENDWHILE
ENDDEFINE
VAR budget := 150, cells := [1, 2, 3], record := {"a": 1, "b": 2}, kept := []
FUNCTION spend() LET budget := budget - 1; RETURN budget > 0 ENDFUNCTION
"#;

pub struct Generator {
    random: Rand32,
    has_edits: bool,
    serial: u32,
    depth: u32,
    scope: Scope,
    /// Each label that has been placed in this function, and what is in scope there.
    slots: Vec<(String, Scope)>,
    /// The labels that the innermost function, `TRY` or block expression has yet to place.
    unplaced: Vec<String>,
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<String>,
    functions: Vec<String>,
    labels: Vec<String>,
    is_in_loop: bool,
    is_in_function: bool,
}

pub fn program(seed: u64, has_edits: bool) -> String {
    let mut generator = Generator {
        random: Rand32::new(seed),
        has_edits,
        serial: 0,
        depth: 0,
        scope: Scope::default(),
        slots: Vec::new(),
        unplaced: Vec::new(),
    };
    generator.scope.variables = vec!["g".into(), "h".into()];
    let body = generator.walled(|this| (0..8).map(|_| this.guarded()).collect());
    format!(
        "{PREAMBLE}LET g := 3; VAR h := 5\n{body}\nPRINT g, h, cells, record\nFOR f IN kept DO TRY PRINT f(1) CATCH e PRINT e ENDTRY ENDFOR\n"
    )
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.rand_range(0..bound as u32) as usize
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())].clone())
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.serial += 1;
        format!("{stem}{}", self.serial)
    }

    fn variable(&mut self) -> String {
        let recent = self.scope.variables.len().saturating_sub(if self.below(2) == 0 { 3 } else { 100 });
        self.pick(&self.scope.variables.clone()[recent..]).unwrap_or_default()
    }

    /// A new variable, which sometimes hides an old one.
    fn declare(&mut self) -> String {
        let name = if self.below(5) == 0 { self.variable() } else { self.fresh("v") };
        self.scope.variables.push(name.clone());
        name
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.clone();
        self.depth += 1;
        let text = inside(self);
        self.depth -= 1;
        self.scope = outer;
        text
    }

    /// Commands that no jump may enter, with labels that any jump inside them may go to.
    fn walled(&mut self, inside: impl FnOnce(&mut Self) -> String) -> String {
        let labels: Vec<_> = (0..self.below(4)).map(|_| self.fresh("l")).collect();
        let (outer, visible) =
            (std::mem::replace(&mut self.unplaced, labels.clone()), self.scope.labels.len());
        self.scope.labels.extend(labels);
        let text = inside(self);
        self.scope.labels.truncate(visible);
        std::mem::replace(&mut self.unplaced, outer)
            .iter()
            .fold(text, |text, label| format!("{text}{label}: ;\n"))
    }

    fn commands(&mut self) -> String {
        (0..=self.below(if self.depth < 3 { 5 } else { 2 })).map(|_| self.command() + ";\n").collect()
    }

    fn block(&mut self) -> String {
        self.scoped(Self::commands)
    }

    fn loop_body(&mut self, counter: Option<&str>) -> String {
        self.scoped(|this| {
            this.scope.is_in_loop = true;
            this.scope.variables.extend(counter.map(Into::into));
            this.commands()
        })
    }

    /// Mostly a command whose error does not end the program.
    fn guarded(&mut self) -> String {
        if self.below(3) == 0 { self.command() + ";\n" } else { self.attempt() + "\n" }
    }

    fn attempt(&mut self) -> String {
        let body = self.scoped(|this| this.walled(Self::commands));
        let handler =
            if self.below(3) == 0 { self.scoped(|this| this.walled(Self::commands)) } else { String::new() };
        format!("TRY\n{body}CATCH e PRINT \"caught\", e;\n{handler}ENDTRY")
    }

    fn command(&mut self) -> String {
        if self.below(3) == 0
            && let Some(label) = self.unplaced.pop()
        {
            self.slots.push((label.clone(), self.scope.clone()));
            return format!("{label}: {}", self.command());
        }
        match self.below(if self.depth < 5 { 24 } else { 12 }) {
            0..=2 => format!("PRINT {}, {}", self.expression(), self.variable()),
            3 | 4 => format!("LET {} := {}", self.variable(), self.expression()),
            5 | 6 => {
                let value = self.expression();
                format!("VAR {} := {value}", self.declare())
            }
            7 => format!("LET {} := {}", self.place(), self.expression()),
            8 => format!("SWAP {}, {}", self.variable(), self.place()),
            9 | 10 => self.jump(),
            11 => self.exit(),
            12 => format!("IF {} THEN {}", self.condition(), self.command()),
            13 => format!(
                "IF {} DO\n{}ELIF {} DO\n{}ELSE\n{}ENDIF",
                self.condition(),
                self.block(),
                self.condition(),
                self.block(),
                self.block()
            ),
            14 | 15 => self.repetition(),
            16 => format!("BLOCK\n{}ENDBLOCK", self.block()),
            17 => self.attempt(),
            18 => {
                let name = self.fresh("f");
                self.scope.functions.push(name.clone());
                format!("FUNCTION {name}{}", self.function())
            }
            19 => format!("IF spend() THEN push(kept, FUNCTION {})", self.function()),
            20 => format!("TWICE BLOCK\n{}ENDBLOCK", self.scoped(|this| this.walled(Self::commands))),
            _ if self.has_edits => self.edit(),
            _ => format!("PRINT {}", self.call()),
        }
    }

    fn jump(&mut self) -> String {
        match self.pick(&self.scope.labels.clone()) {
            Some(label) if self.below(2) == 0 => format!("IF spend() THEN GOTO {label}"),
            Some(label) => format!("IF {} AND spend() THEN GOTO {label}", self.condition()),
            None => format!("PRINT {}", self.call()),
        }
    }

    fn exit(&mut self) -> String {
        let exit = match self.below(5) {
            0 if self.scope.is_in_loop => "BREAK".into(),
            1 if self.scope.is_in_loop => "CONTINUE".into(),
            2 | 3 if self.scope.is_in_function => format!("RETURN {}", self.expression()),
            4 if self.depth > 0 => format!("THROW {}", self.expression()),
            _ => format!("write({}, \" \")", self.variable()),
        };
        format!("IF {} THEN {exit}", self.condition())
    }

    fn repetition(&mut self) -> String {
        let counter = self.fresh("i");
        match self.below(5) {
            0 => format!("WHILE {} AND spend() DO\n{}ENDWHILE", self.condition(), self.loop_body(None)),
            1 => format!("REPEAT\n{}UNTIL NOT spend() OR {}", self.loop_body(None), self.condition()),
            // A jump into this loop would read `@left` with no value, which an expanded program takes for `NIL`.
            2 => format!(
                "TIMES {} DO\n{}ENDTIMES",
                self.expression(),
                self.walled(|this| this.loop_body(None))
            ),
            3 => format!(
                "FOR {counter} IN cells DO IF NOT spend() THEN BREAK;\n{}ENDFOR",
                self.loop_body(Some(&counter))
            ),
            _ => format!(
                "FOR {counter} FROM 1 TO 3 DO IF NOT spend() THEN BREAK;\n{}ENDFOR",
                self.loop_body(Some(&counter))
            ),
        }
    }

    fn function(&mut self) -> String {
        let outer_slots = std::mem::take(&mut self.slots);
        let text = self.scoped(|this| {
            this.scope =
                Scope { labels: Vec::new(), is_in_loop: false, is_in_function: true, ..this.scope.clone() };
            let parameter = this.declare();
            let body = this.walled(Self::commands);
            format!(
                "({parameter})\nIF NOT spend() THEN RETURN 0;\n{body}RETURN {}\nENDFUNCTION",
                this.expression()
            )
        });
        self.slots = outer_slots;
        text
    }

    /// An edit, often of a slot that is running. Its code may jump to any label of the function.
    fn edit(&mut self) -> String {
        let Some((label, scope)) = self.pick(&self.slots.clone()[self.slots.len().saturating_sub(4)..])
        else {
            return self.jump();
        };
        let code = self.scoped(|this| {
            this.scope = scope;
            let elsewhere = this.pick(&this.slots.clone());
            this.scope.labels.extend(elsewhere.map(|(label, _)| label));
            format!("QUOTE\n{}ENDQUOTE", this.walled(Self::commands))
        });
        let action = match self.below(8) {
            0 | 1 => format!("INSERT {code} BEFORE {label}"),
            2 | 3 => format!("INSERT {code} AFTER {label}"),
            4 => format!("REMOVE {label}"),
            5 => format!("REPLACE {label} WITH CODE OF {label}; PRINT LABELS"),
            _ => format!("REPLACE {label} WITH {code}"),
        };
        let again = if self.scope.labels.contains(&label) {
            format!("; IF spend() THEN GOTO {label}")
        } else {
            String::new()
        };
        format!("BLOCK IF spend() THEN TRY {action} CATCH e PRINT e.code ENDTRY{again} ENDBLOCK")
    }

    fn place(&mut self) -> String {
        match self.below(3) {
            0 => format!("cells[{} MOD 3]", self.variable()),
            1 => "record.a".into(),
            _ => self.variable(),
        }
    }

    fn condition(&mut self) -> String {
        match self.below(8) {
            0 => format!("NOT {}", self.condition()),
            1 => format!("({} OR {})", self.condition(), self.condition()),
            2 => self.variable(),
            _ => format!(
                "{} {} {}",
                self.expression(),
                ["<", ">", "=", "<>", "<=", ">="][self.below(6)],
                self.expression()
            ),
        }
    }

    fn call(&mut self) -> String {
        match self.pick(&self.scope.functions.clone()) {
            Some(function) => format!("{function}({})", self.expression()),
            None => format!("abs({})", self.variable()),
        }
    }

    fn expression(&mut self) -> String {
        self.scoped(|this| match this.below(if this.depth < 6 { 20 } else { 10 }) {
            0..=5 => this.variable(),
            6..=8 => this.below(7).to_string(),
            9 => ["record.b", "cells[0]", "9223372036854775807", "2.5", "len(kept)"][this.below(5)].into(),
            10..=12 => format!("({} {} {})", this.expression(), ["+", "-"][this.below(2)], this.expression()),
            13 => format!("({} {} {})", this.expression(), ["*", "DIV", "MOD"][this.below(3)], this.below(9)),
            14 => format!("(IF {} THEN {} ELSE {})", this.condition(), this.expression(), this.expression()),
            15 => format!("({} {} {})", this.expression(), ["AND", "OR"][this.below(2)], this.expression()),
            16 => format!("BLOCK\n{}RESULT {} ENDBLOCK", this.walled(Self::commands), this.expression()),
            17 => format!("(FN(n) => n + {})({})", this.variable(), this.expression()),
            _ => this.call(),
        })
    }
}
