//! The value of a running program: a tag and one word.
//!
//! Two words, unlike a boxed NaN, hold every `i64`, every float and every string of up to eight
//! bytes with no allocation and no shifting. The pair travels in two machine registers.

use std::fmt;

use crate::BuiltinId;
use crate::heap::{BigId, CellId, ClosureId, CodeId, Id, ListId, MapId};
use crate::text::{LongTextId, ShortText, Text};

/// A value. One that lives in the [`Heap`](crate::Heap) lasts until a collection does not reach it.
#[derive(Clone, Copy)]
pub struct Value {
    bits: u64,
    tag: Tag,
}

/// How a value's word is to be read. Prefer [`Value::view`] outside hot paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Tag {
    Nil,
    Boolean,
    Integer,
    Float,
    ShortText,
    Builtin,
    Unset,
    // The rest live in the heap.
    LongText,
    Big,
    List,
    Map,
    Closure,
    Code,
    Cell,
}

/// A value, opened for matching.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Nil,
    Boolean(bool),
    Integer(i64),
    /// Always outside the range of `Integer`.
    Big(BigId),
    Float(f64),
    Text(Text),
    List(ListId),
    Map(MapId),
    Closure(ClosureId),
    Builtin(BuiltinId),
    Code(CodeId),
    /// The home of a captured variable. Only engines see it.
    Cell(CellId),
    /// What a variable holds before it has a value. Only engines see it.
    Unset,
}

impl Value {
    pub const NIL: Self = Self::new(Tag::Nil, 0);
    pub const FALSE: Self = Self::boolean(false);
    pub const TRUE: Self = Self::boolean(true);
    pub const UNSET: Self = Self::new(Tag::Unset, 0);

    /// Puts together what [`tag`](Self::tag) and [`bits`](Self::bits) took apart.
    #[inline(always)]
    pub const fn new(tag: Tag, bits: u64) -> Self {
        Self { bits, tag }
    }

    #[inline(always)]
    pub const fn boolean(truth: bool) -> Self {
        Self::new(Tag::Boolean, truth as u64)
    }

    #[inline(always)]
    pub const fn integer(number: i64) -> Self {
        Self::new(Tag::Integer, number as u64)
    }

    #[inline(always)]
    pub const fn float(number: f64) -> Self {
        Self::new(Tag::Float, number.to_bits())
    }

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        self.tag
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub fn view(self) -> View {
        match self.tag {
            Tag::Nil => View::Nil,
            Tag::Boolean => View::Boolean(self.bits != 0),
            Tag::Integer => View::Integer(self.bits as i64),
            Tag::Float => View::Float(f64::from_bits(self.bits)),
            Tag::ShortText => View::Text(Text::Short(ShortText::from_bits(self.bits))),
            Tag::Builtin => View::Builtin(BuiltinId(self.bits as u32)),
            Tag::Unset => View::Unset,
            Tag::LongText => View::Text(Text::Long(self.id())),
            Tag::Big => View::Big(self.id()),
            Tag::List => View::List(self.id()),
            Tag::Map => View::Map(self.id()),
            Tag::Closure => View::Closure(self.id()),
            Tag::Code => View::Code(self.id()),
            Tag::Cell => View::Cell(self.id()),
        }
    }

    /// `FALSE`, `NIL` and zero are false, and all else is true.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        if self.tag <= Tag::Integer {
            self.bits != 0
        } else {
            self.tag != Tag::Float || f64::from_bits(self.bits) != 0.0
        }
    }

    /// Whether the two are the very same value. Equal values need not be.
    #[inline(always)]
    pub fn is(self, other: Self) -> bool {
        self.bits == other.bits && self.tag == other.tag
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self.tag == Tag::Nil
    }

    #[inline(always)]
    pub fn is_unset(self) -> bool {
        self.tag == Tag::Unset
    }

    #[inline(always)]
    pub fn is_in_heap(self) -> bool {
        self.tag >= Tag::LongText
    }

    pub fn is_number(self) -> bool {
        matches!(self.tag, Tag::Integer | Tag::Float | Tag::Big)
    }

    pub fn is_function(self) -> bool {
        matches!(self.tag, Tag::Closure | Tag::Builtin)
    }

    /// An integer that fits in 64 bits.
    #[inline(always)]
    pub fn as_integer(self) -> Option<i64> {
        (self.tag == Tag::Integer).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.tag == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    #[inline(always)]
    pub fn as_text(self) -> Option<Text> {
        match self.tag {
            Tag::ShortText => Some(Text::Short(ShortText::from_bits(self.bits))),
            Tag::LongText => Some(Text::Long(self.id())),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_short_text(self) -> Option<ShortText> {
        (self.tag == Tag::ShortText).then_some(ShortText::from_bits(self.bits))
    }

    #[inline(always)]
    pub(crate) fn as_long_text(self) -> Option<LongTextId> {
        (self.tag == Tag::LongText).then_some(self.id())
    }

    #[inline(always)]
    pub fn as_list(self) -> Option<ListId> {
        (self.tag == Tag::List).then_some(self.id())
    }

    #[inline(always)]
    pub fn as_map(self) -> Option<MapId> {
        (self.tag == Tag::Map).then_some(self.id())
    }

    #[inline(always)]
    pub fn as_closure(self) -> Option<ClosureId> {
        (self.tag == Tag::Closure).then_some(self.id())
    }

    #[inline(always)]
    pub fn as_code(self) -> Option<CodeId> {
        (self.tag == Tag::Code).then_some(self.id())
    }

    #[inline(always)]
    pub fn as_cell(self) -> Option<CellId> {
        (self.tag == Tag::Cell).then_some(self.id())
    }

    /// What `type` gives.
    pub fn type_name(self) -> &'static str {
        match self.tag {
            Tag::Nil | Tag::Unset | Tag::Cell => "nil",
            Tag::Boolean => "boolean",
            Tag::Integer | Tag::Big => "integer",
            Tag::Float => "float",
            Tag::ShortText | Tag::LongText => "string",
            Tag::List => "list",
            Tag::Map => "map",
            Tag::Closure | Tag::Builtin => "function",
            Tag::Code => "code",
        }
    }

    /// The type as it stands in a sentence: "an integer", "`NIL`".
    pub fn described(self) -> &'static str {
        match self.tag {
            Tag::Nil | Tag::Unset | Tag::Cell => "`NIL`",
            Tag::Boolean => "a boolean",
            Tag::Integer | Tag::Big => "an integer",
            Tag::Float => "a float",
            Tag::ShortText | Tag::LongText => "a string",
            Tag::List => "a list",
            Tag::Map => "a map",
            Tag::Closure | Tag::Builtin => "a function",
            Tag::Code => "code",
        }
    }

    #[inline(always)]
    fn id<T>(self) -> Id<T> {
        Id::new(self.bits as usize)
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}

macro_rules! values_from {
    ($($name:ident: $from:ty => $value:expr;)*) => {$(
        impl From<$from> for Value {
            #[inline(always)]
            fn from($name: $from) -> Self {
                $value
            }
        }
    )*};
}

values_from! {
    truth: bool => Self::boolean(truth);
    number: i64 => Self::integer(number);
    count: usize => Self::integer(count as i64);
    number: f64 => Self::float(number);
    character: char => ShortText::of(character).into();
    text: ShortText => Self::new(Tag::ShortText, text.bits());
    text: Text => match text {
        Text::Short(short) => short.into(),
        Text::Long(id) => id.into(),
    };
    id: BuiltinId => Self::new(Tag::Builtin, id.0.into());
    id: LongTextId => Self::new(Tag::LongText, id.index() as u64);
    id: BigId => Self::new(Tag::Big, id.index() as u64);
    id: ListId => Self::new(Tag::List, id.index() as u64);
    id: MapId => Self::new(Tag::Map, id.index() as u64);
    id: ClosureId => Self::new(Tag::Closure, id.index() as u64);
    id: CodeId => Self::new(Tag::Code, id.index() as u64);
    id: CellId => Self::new(Tag::Cell, id.index() as u64);
}
