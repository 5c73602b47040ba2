//! "Coded payloads" of packets: one block, after a dictionary and a key.

use super::memory::{Kind, Mark, Memory, Place};
use super::{Block, Content, Error, Result, Source, require};

const ROOM: usize = 16_384;
const ALLOWANCE: usize = 2048;

/// What a packet decodes to.
#[derive(Clone)]
pub struct Message {
    pub bytes: Vec<u8>,
    pub is_text: bool,
    /// Each with the offset of its byte, in order.
    pub marks: Vec<(usize, Mark)>,
}

/// "The state"
#[derive(Clone, Default)]
pub struct State {
    /// Every byte from position 0 on.
    pub content: Vec<u8>,
    /// O
    pub oldest: usize,
    pub memory: Memory,
}

impl State {
    pub fn add_key(&mut self, key: &Message) {
        let (start, memory) = (self.content.len(), &mut self.memory);
        self.content.extend(&key.bytes);
        let end = self.content.len();
        memory.stops.insert(Place::end_before(end as i64), Mark::default());
        for &(offset, mark) in &key.marks {
            let p = start + offset;
            memory.stops.insert(Place::mark_on(p as i64), mark);
            if mark.heat >= 8 {
                let before = |back| if p < self.oldest + back { 0 } else { self.content[p - back] };
                memory.recall[Memory::slot([4, 3, 2, 1].map(before))] = self.content[p];
            }
        }
        let number = memory.kinds.len();
        memory.kinds.push(Kind::new(number, start as i64, end as i64));
        memory.recent = vec![number; 4];
    }

    /// "The block"
    pub fn decode(mut self, is_text: bool, source: &mut dyn Source) -> Result<Message> {
        let (oldest, start) = (self.oldest as i64, self.content.len() as i64);
        let x = &mut Content::new(&mut self.content, (start - oldest) as usize, ROOM, false);
        let memory = &mut self.memory;
        Block { is_text, memory, source, x, oldest, start, allowance: ALLOWANCE }.sequences()?;
        require(!x.block().is_empty(), Error::Symbol)?;
        let left = memory.stops.range(Place::mark_on(start)..);
        let marks = left.map(|(place, &mark)| ((place.position - start) as usize, mark)).collect();
        Ok(Message { bytes: x.block().to_vec(), is_text, marks })
    }
}
