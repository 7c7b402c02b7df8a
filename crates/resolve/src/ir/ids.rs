//! Indexes into the tables of a [`Unit`].

use std::ops::{Index, IndexMut, Range};

use super::{Expression, Function, Jump, Label, Statement, Unit, Variable};

macro_rules! ids {
    ($($id:ident => $table:ident: $item:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl $id {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Unit {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for Unit {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.index()]
            }
        }
    )*};
}

ids! {
    FunctionId => functions: Function,
    StmtId => statements: Statement,
    ExprId => expressions: Expression,
    VariableId => variables: Variable,
    LabelId => labels: Label,
    JumpId => jumps: Jump,
}

impl FunctionId {
    pub const MAIN: Self = Self(0);
}

/// A run of statements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub start: u32,
    pub end: u32,
}

/// A run of expressions, which are evaluated from left to right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operands {
    pub start: u32,
    pub end: u32,
}

impl Body {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether the statement is one of these, and not nested in one.
    #[inline]
    pub fn contains(self, statement: StmtId) -> bool {
        (self.start..self.end).contains(&statement.0)
    }
}

impl Index<Body> for Unit {
    type Output = [Statement];

    #[inline]
    fn index(&self, body: Body) -> &[Statement] {
        &self.statements[body.range()]
    }
}

impl Index<Operands> for Unit {
    type Output = [ExprId];

    #[inline]
    fn index(&self, operands: Operands) -> &[ExprId] {
        &self.operands[operands.start as usize..operands.end as usize]
    }
}
