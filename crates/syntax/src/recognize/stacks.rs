//! What a path reads goes on stacks that all the searches in progress share. Going back to an
//! untried move cuts them down to what they were.

use extla_automata::Choice;

use super::Faults;
use super::moves::Move;
use super::search::Point;
use crate::Node;

#[derive(Default)]
pub(crate) struct Stacks {
    pub(super) parts: Vec<Node>,
    pub(super) choices: Vec<Choice>,
    pub(super) faults: Vec<Faults>,
    pub(super) untried: Vec<(Move, Point, Heights)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Heights {
    pub parts: u32,
    pub choices: u32,
    pub faults: u32,
}

impl Heights {
    pub(super) fn exceed(self, other: Self) -> bool {
        self.parts > other.parts || self.choices > other.choices || self.faults > other.faults
    }
}

impl Stacks {
    #[inline]
    pub(super) fn heights(&self) -> Heights {
        Heights {
            parts: self.parts.len() as u32,
            choices: self.choices.len() as u32,
            faults: self.faults.len() as u32,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, node: Node, faults: Faults) {
        self.parts.push(node);
        if faults.0.is_some() {
            self.faults.push(faults);
        }
    }

    #[inline]
    pub(super) fn cut_to(&mut self, heights: Heights) {
        if self.parts.len() > heights.parts as usize || self.faults.len() > heights.faults as usize {
            self.parts.truncate(heights.parts as usize);
            self.faults.truncate(heights.faults as usize);
        }
        self.choices.truncate(heights.choices as usize);
    }

    pub(super) fn copy(&self, from: Heights, to: Heights) -> Self {
        Self {
            parts: self.parts[from.parts as usize..to.parts as usize].to_vec(),
            choices: self.choices[from.choices as usize..to.choices as usize].to_vec(),
            faults: self.faults[from.faults as usize..to.faults as usize].to_vec(),
            untried: Vec::new(),
        }
    }

    pub(super) fn append(&mut self, mut more: Self) {
        self.parts.append(&mut more.parts);
        self.choices.append(&mut more.choices);
        self.faults.append(&mut more.faults);
    }
}
