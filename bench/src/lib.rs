//! What every benchmark needs: input files, a fair clock, a heap counter and tables.

pub mod files;
pub mod heap;
pub mod table;
pub mod timing;
