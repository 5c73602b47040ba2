//! "On a byte stream": packets and acks between zero bytes.

/// What stands for `bytes` on a byte stream, with the zero after it.
pub fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut encoded = Vec::new();
    for mut run in bytes.split(|&byte| byte == 0) {
        while let Some(group) = run.split_off(..254) {
            encoded.extend([0xFF].iter().chain(group));
        }
        encoded.extend([run.len() as u8 + 1].iter().chain(run));
    }
    encoded.push(0);
    encoded
}

/// The packets and acks in a whole byte stream, with `None` for each that is refused.
pub fn decode(stream: &[u8]) -> Vec<Option<Vec<u8>>> {
    let pieces = stream.split_inclusive(|&byte| byte == 0).filter(|&piece| piece != [0]);
    pieces.map(|piece| decode_groups(piece.strip_suffix(&[0])?)).collect()
}

fn decode_groups(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&first) = rest.split_off_first() {
        bytes.extend(rest.split_off(..usize::from(first) - 1)?);
        if first != 0xFF && !rest.is_empty() {
            bytes.push(0);
        }
    }
    Some(bytes)
}
