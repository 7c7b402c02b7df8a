//! Versions of an automaton, as a tree of the actions that lead from one to the next.
//!
//! There is only ever one automaton. Going to another version undoes actions back to the common
//! ancestor and redoes those on the other branch (Henry Baker's rerooting), so leaving a block,
//! abandoning an attempt and resuming one are all the same step.

use std::rc::Rc;

use crate::Action;

/// Something that actions on items `T` can change.
pub trait Reversible<T> {
    fn insert(&mut self, item: &T);
    fn remove(&mut self, item: &T);
}

/// Knows which version the automaton is at.
pub struct Timeline<T> {
    current: Version<T>,
    versions_made: u64,
}

/// A state of the automaton that can be returned to for as long as this handle lives.
pub struct Version<T>(Rc<Step<T>>);

struct Step<T> {
    id: u64,
    depth: u32,
    parent: Option<Version<T>>,
    actions: Vec<Action<T>>,
}

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self {
            current: Version(Rc::new(Step { id: 0, depth: 0, parent: None, actions: Vec::new() })),
            versions_made: 0,
        }
    }
}

impl<T> Timeline<T> {
    pub fn current(&self) -> &Version<T> {
        &self.current
    }

    /// Names the version that `actions`, which the caller has just performed, have led to.
    pub fn record(&mut self, actions: Vec<Action<T>>) -> Version<T> {
        self.versions_made += 1;
        let parent = self.current.clone();
        let step = Step { id: self.versions_made, depth: parent.0.depth + 1, parent: Some(parent), actions };
        self.current = Version(Rc::new(step));
        self.current.clone()
    }

    /// Brings `automaton` to `target`.
    pub fn go_to(&mut self, target: &Version<T>, automaton: &mut impl Reversible<T>) {
        for action in self.current.path_to(target) {
            match action {
                Action::Insert(item) => automaton.insert(item),
                Action::Remove(item) => automaton.remove(item),
            }
        }
        self.current = target.clone();
    }
}

impl<T> Version<T> {
    /// A number that no other version of the same timeline has.
    pub fn id(&self) -> u64 {
        self.0.id
    }

    /// The actions that turn this version into `target`, in order.
    pub fn path_to<'a>(&'a self, target: &'a Self) -> Vec<Action<&'a T>> {
        let (mut here, mut there) = (self, target);
        let (mut path, mut redone) = (Vec::new(), Vec::new());
        while here != there {
            if here.0.depth >= there.0.depth {
                path.extend(here.actions().rev().map(Action::inverse));
                here = here.0.parent.as_ref().unwrap_or(there);
            } else {
                redone.push(there);
                there = there.0.parent.as_ref().unwrap_or(here);
            }
        }
        path.extend(redone.into_iter().rev().flat_map(Self::actions));
        path
    }

    fn actions(&self) -> impl DoubleEndedIterator<Item = Action<&T>> {
        self.0.actions.iter().map(|action| match action {
            Action::Insert(item) => Action::Insert(item),
            Action::Remove(item) => Action::Remove(item),
        })
    }
}

impl<T> Clone for Version<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Version<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Drop for Step<T> {
    /// A file may define thousands of rules, so the chain of parents is freed in a loop.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut step) = next.and_then(|version| Rc::into_inner(version.0)) {
            next = step.parent.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    impl Reversible<char> for BTreeSet<char> {
        fn insert(&mut self, item: &char) {
            BTreeSet::insert(self, *item);
        }

        fn remove(&mut self, item: &char) {
            BTreeSet::remove(self, item);
        }
    }

    #[test]
    fn moves_between_branches() {
        let (mut timeline, mut set) = (Timeline::default(), BTreeSet::from(['a']));
        let trunk = timeline.record(vec![Action::Insert('a')]);
        set = &set ^ &BTreeSet::from(['a', 'b']);
        let left = timeline.record(vec![Action::Remove('a'), Action::Insert('b')]);
        timeline.go_to(&trunk, &mut set);
        set.insert('c');
        let right = timeline.record(vec![Action::Insert('c')]);
        timeline.go_to(&left, &mut set);
        assert_eq!(set, BTreeSet::from(['b']));
        timeline.go_to(&right, &mut set);
        assert_eq!(set, BTreeSet::from(['a', 'c']));
    }
}
