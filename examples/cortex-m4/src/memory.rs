//! Provides the heap, and measures how much flash, heap and stack a program takes.

use core::alloc::{GlobalAlloc, Layout};
use core::mem::MaybeUninit;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

use cortex_m_rt::STACK_PAINT_VALUE;
use linked_list_allocator::LockedHeap;
use semihosting::{println, process};

const HEAP_SIZE: usize = 208 << 10;

#[global_allocator]
static HEAP: Heap = Heap { blocks: LockedHeap::empty(), peak: AtomicUsize::new(0) };

struct Heap {
    blocks: LockedHeap,
    peak: AtomicUsize,
}

// SAFETY: each call goes unchanged to an allocator that keeps the contract.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { self.blocks.alloc(layout) };
        self.peak.fetch_max(self.blocks.lock().used(), Relaxed);
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.blocks.dealloc(block, layout) }
    }
}

// The linker script places these.
unsafe extern "C" {
    static __veneer_limit: u32;
    static _stack_start: u32;
    static _stack_end: u32;
}

/// Runs `program` with a heap, prints the memory that it took, and stops the emulator.
pub fn run(program: fn() -> Result<(), huffpipe::Error>) -> ! {
    static mut SPACE: MaybeUninit<[u8; HEAP_SIZE]> = MaybeUninit::uninit();
    // SAFETY: only this line names the space, and it runs once, since the function never returns.
    unsafe { HEAP.blocks.lock().init((&raw mut SPACE).cast(), HEAP_SIZE) };

    if let Err(error) = program() {
        panic!("{error}");
    }
    // Flash begins at address 0, and the veneers are the last thing in it.
    let flash = (&raw const __veneer_limit).addr();
    println!("flash {flash}, heap {}, stack {} bytes", HEAP.peak.load(Relaxed), deepest_stack());
    process::exit(0)
}

/// The start-up code has painted the stack, so what still has that value was never used.
fn deepest_stack() -> usize {
    let (mut word, top) = (&raw const _stack_end, &raw const _stack_start);
    // SAFETY: all between the two symbols is RAM, and the frames in use end the search.
    while unsafe { word.read_volatile() } == STACK_PAINT_VALUE {
        word = word.wrapping_add(1);
    }
    assert!(word != &raw const _stack_end, "the stack has overflowed");
    top.addr() - word.addr()
}
