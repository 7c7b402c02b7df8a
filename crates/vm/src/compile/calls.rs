//! Calls, and the built-ins that become single operations.

use extla_resolve::ir::{Expr, ExprId, Place};
use extla_runtime::{BuiltinId, Primitive};

use super::Lowering;
use crate::code::{Extra, Site};
use crate::op::{Binary, Callee, Comparison, Gather, Op, Operand, Register, Unary};

/// The operation that stands for a built-in.
#[derive(Clone, Copy)]
pub(super) enum Inlined {
    Unary(Unary),
    Binary(Binary),
    Get,
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, callee: ExprId, arguments: &[ExprId], to: Register, site: Site) -> Operand {
        let callee = match &self.unit[callee].kind {
            &Expr::Builtin(builtin) => return self.call_builtin(builtin, arguments, to, site),
            Expr::Get(Place::Global(global)) if global.is_constant() => {
                self.use_global(global.index);
                Callee::Constant(self.extra(Extra::Global(global.clone())))
            }
            _ => {
                let callee = self.first_operand(callee, arguments, to);
                Callee::Register(self.in_register(callee))
            }
        };
        self.temporaries(Register::HEADER as u32);
        let arguments = self.run(arguments.iter().copied());
        self.emit(Op::Call { to, callee, arguments }, site);
        to.into()
    }

    fn call_builtin(
        &mut self,
        builtin: BuiltinId,
        arguments: &[ExprId],
        to: Register,
        site: Site,
    ) -> Operand {
        match (inlined(builtin), arguments) {
            (Some(Inlined::Binary(operator)), &[left, right]) => {
                return self.binary(operator, left, right, to, site);
            }
            (Some(Inlined::Unary(operator)), &[argument]) => {
                let argument = self.first_operand(argument, &[], to);
                if let Some(folded) = self.fold_unary(operator, argument) {
                    return Operand::Constant(folded);
                }
                let from = self.in_register(argument);
                self.emit(Op::Unary { operator, to, from }, site);
            }
            (Some(Inlined::Get), &[container, key, default]) => {
                let container = self.first_operand(container, &[key, default], to);
                let key = self.operand_before(key, &[default]);
                let default = self.operand(default);
                let (container, key) = (self.in_register(container), self.in_register(key));
                self.emit(Op::Get { to, container, key, default }, site);
            }
            _ => self.gather(Gather::Builtin(builtin), to, arguments, site),
        }
        to.into()
    }
}

pub(super) fn inlined(builtin: BuiltinId) -> Option<Inlined> {
    let compare = |comparison| Inlined::Binary(Binary::Compare(comparison));
    Some(match builtin.primitive() {
        Some(Primitive::Multiply) => Inlined::Binary(Binary::Multiply),
        Some(Primitive::Divide) => Inlined::Binary(Binary::Divide),
        Some(Primitive::FloorDivide) => Inlined::Binary(Binary::FloorDivide),
        Some(Primitive::Modulo) => Inlined::Binary(Binary::Modulo),
        Some(Primitive::Power) => Inlined::Binary(Binary::Power),
        Some(Primitive::Push) => Inlined::Binary(Binary::Push),
        Some(Primitive::AtMost) => compare(Comparison::AtMost),
        Some(Primitive::AtLeast) => compare(Comparison::AtLeast),
        Some(Primitive::IsIn) => compare(Comparison::IsIn),
        Some(Primitive::Negate) => Inlined::Unary(Unary::Negate),
        Some(Primitive::Sequence) => Inlined::Unary(Unary::Sequence),
        Some(Primitive::Len) => Inlined::Unary(Unary::Len),
        Some(Primitive::Str) => Inlined::Unary(Unary::Str),
        Some(Primitive::Get) => Inlined::Get,
        Some(Primitive::Fail) => return None,
        None => match builtin.in_library()?.name {
            "quotient" => Inlined::Binary(Binary::Quotient),
            "remainder" => Inlined::Binary(Binary::Remainder),
            "min" => Inlined::Binary(Binary::Min),
            "max" => Inlined::Binary(Binary::Max),
            "bit_and" => Inlined::Binary(Binary::BitAnd),
            "bit_or" => Inlined::Binary(Binary::BitOr),
            "bit_xor" => Inlined::Binary(Binary::BitXor),
            "shift_left" => Inlined::Binary(Binary::ShiftLeft),
            "shift_right" => Inlined::Binary(Binary::ShiftRight),
            "int" => Inlined::Unary(Unary::Int),
            "float" => Inlined::Unary(Unary::Float),
            "sqrt" => Inlined::Unary(Unary::Sqrt),
            "floor" => Inlined::Unary(Unary::Floor),
            "abs" => Inlined::Unary(Unary::Abs),
            "ord" => Inlined::Unary(Unary::Ord),
            "chr" => Inlined::Unary(Unary::Chr),
            "pop" => Inlined::Unary(Unary::Pop),
            _ => return None,
        },
    })
}
