//! The last table sent in a context.

use alloc::boxed::Box;

use super::code::Code;
use crate::coder::Context;

#[derive(Default)]
pub(crate) struct Table {
    /// Outlives the code in it, so that the next one needs no allocation.
    room: Option<Box<Code>>,
    is_set: bool,
}

impl Table {
    pub(super) fn code(&self) -> Option<&Code> {
        self.room.as_deref().filter(|_| self.is_set)
    }

    pub(super) fn set(&mut self, code: &Code) -> &Code {
        self.is_set = true;
        let room = self.room.get_or_insert_with(|| Box::new(code.clone()));
        (**room).clone_from(code);
        room
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        Self { room: self.room.clone(), is_set: self.is_set }
    }

    fn clone_from(&mut self, Self { room, is_set }: &Self) {
        self.restart();
        if let Some(code) = room.as_deref().filter(|_| *is_set) {
            self.set(code);
        }
    }
}

impl Context for Table {
    fn restart(&mut self) {
        self.is_set = false;
    }

    #[inline]
    fn link_heap(&self) -> usize {
        2 * size_of::<Code>() * usize::from(self.room.is_some())
    }
}
