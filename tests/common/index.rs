//! Indexes written from the specification, whether true or not.

use huffpipe::inspect::{Frames, Kind};

/// The numbers of an index that lists every restart point of one `stream`, which has no index yet.
pub fn numbers_for(stream: &[u8], spacing: u64) -> Vec<u64> {
    let (mut numbers, mut last) = (vec![spacing, 0], 0);
    for frame in Frames::new(stream).map(Result::unwrap) {
        match frame.kind {
            Kind::Restart { .. } => numbers.extend([frame.offset - last, 1]),
            Kind::Trailer { length, .. } => {
                numbers[1] = length;
                numbers.push(frame.offset - last);
            }
            _ => continue,
        }
        last = frame.offset;
    }
    numbers
}

/// `stream` with a well-framed index of these `numbers` before its trailer.
pub fn with_index(stream: &[u8], numbers: &[u64]) -> Vec<u8> {
    let data = Vec::from_iter(numbers.iter().copied().flat_map(varint));
    let mut frame = [vec![0x72, 0x49], varint(data.len() as u64 + 2), data].concat();
    frame.extend((frame.len() as u16 + 6).to_le_bytes());
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    let trailer = Frames::new(stream).last().unwrap().unwrap().offset as usize;
    [&stream[..trailer], &frame, &stream[trailer..]].concat()
}

fn varint(number: u64) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], varint(number >> 7)].concat(),
    }
}
