//! Writes a new file from start to end, and leaves holes for its zeros.

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom, Write};

/// The smallest hole of most file systems.
const PAGE: usize = 4096;
static ZEROS: [u8; PAGE] = [0; PAGE];

#[derive(Debug)]
pub struct Sparse {
    file: File,
    /// The bytes taken, which are ahead of those `written` while they end in a hole.
    len: u64,
    written: u64,
}

impl Sparse {
    /// `file` must be empty by the first write.
    pub fn new(file: File) -> Self {
        Self { file, len: 0, written: 0 }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives the file its whole length.
    pub fn finish(&mut self) -> io::Result<&File> {
        if self.written < self.len {
            self.file.set_len(self.len)?;
        }
        Ok(&self.file)
    }

    pub fn copy_to(&mut self, other: &mut Self) -> io::Result<()> {
        let mut file = self.finish()?;
        file.rewind()?;
        io::copy(&mut BufReader::with_capacity(32 * PAGE, file), other).map(drop)
    }
}

impl Write for Sparse {
    /// Takes one run of pages that are all zeros, or of which none is.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_zeros = |page: &[u8]| page == &ZEROS[..page.len()];
        let page_left = PAGE - (self.len % PAGE as u64) as usize;
        let (first, rest) = bytes.split_at(page_left.min(bytes.len()));
        let is_hole = is_zeros(first);
        let alike = rest.chunks(PAGE).take_while(|page| is_zeros(page) == is_hole);
        let mut count = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if !is_hole {
            if self.written < self.len {
                self.file.seek(SeekFrom::Start(self.len))?;
            }
            count = self.file.write(&bytes[..count])?;
            self.written = self.len + count as u64;
        }
        self.len += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
