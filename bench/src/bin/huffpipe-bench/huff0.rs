//! huff0, the Huffman coder inside zstd, from slice to slice and without a checksum.

use std::ffi::c_int;

const BLOCK: usize = 128 << 10;
const TABLE_LOG: u32 = 11;
const MAX_TABLE_LOG: u32 = 12;
const WORKSPACE_WORDS: usize = 2048;
/// Each block's coded length; 0 for a stored block and 1 for one repeated byte, as huff0 returns it.
const LENGTH_BYTES: usize = 4;

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        max_symbol: u32,
        table_log: u32,
        workspace: *mut u64,
        workspace_size: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

fn bmi2_flag() -> c_int {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("bmi2").into();
    #[cfg(not(target_arch = "x86_64"))]
    0
}

pub fn encode(content: &[u8], out: &mut Vec<u8>) {
    let (mut workspace, mut table) = ([0u64; WORKSPACE_WORDS], [0usize; 257]);
    for block in content.chunks(BLOCK) {
        let (start, room) = (out.len() + LENGTH_BYTES, 2 * BLOCK);
        out.reserve(LENGTH_BYTES + room);
        out.extend([0; LENGTH_BYTES]);
        // SAFETY: each pointer is valid for the size beside it, the table holds 256 symbols, and
        // huff0 has written the bytes that the vector is lengthened by.
        let len = unsafe {
            let len = HUF_compress4X_repeat(
                out.as_mut_ptr().add(start),
                room,
                block.as_ptr(),
                block.len(),
                255,
                TABLE_LOG,
                workspace.as_mut_ptr(),
                size_of_val(&workspace),
                table.as_mut_ptr(),
                &mut 0,
                bmi2_flag(),
            );
            assert!(len <= room, "huff0 failed");
            out.set_len(start + len);
            len
        };
        out[start - LENGTH_BYTES..start].copy_from_slice(&(len as u32).to_le_bytes());
        if len == 0 {
            out.extend_from_slice(block);
        }
    }
}

pub fn decode(mut stream: &[u8], out: &mut [u8]) {
    let (mut workspace, mut table) = ([0u64; WORKSPACE_WORDS], [0u32; 1 + (1 << MAX_TABLE_LOG)]);
    table[0] = MAX_TABLE_LOG * 0x0100_0001;
    let mut take = |len| stream.split_off(..len).expect("a whole stream");
    for block in out.chunks_mut(BLOCK) {
        match u32::from_le_bytes(take(LENGTH_BYTES).try_into().unwrap()) as usize {
            0 => block.copy_from_slice(take(block.len())),
            1 => block.fill(take(1)[0]),
            len => {
                // SAFETY: each pointer is valid for the size beside it, and the table states its own.
                let decoded = unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        table.as_mut_ptr(),
                        block.as_mut_ptr(),
                        block.len(),
                        take(len).as_ptr(),
                        len,
                        workspace.as_mut_ptr(),
                        size_of_val(&workspace),
                        bmi2_flag(),
                    )
                };
                assert_eq!(decoded, block.len(), "huff0 failed");
            }
        }
    }
}
