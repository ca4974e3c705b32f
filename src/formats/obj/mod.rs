//! Wavefront OBJ. The crates for it read on one thread, and refuse or misread the loose spelling of
//! real files. tobj parses the material libraries.

mod builder;
mod map;
mod more_maps;
mod mtl;
mod outline;
mod plain;
mod polypaint;
mod reader;
mod statements;

use rayon::prelude::*;

use self::plain::Block;
use self::reader::Reader;
use super::document::Document;
use super::source::Source;
use crate::base::error::Result;

/// Parsed at a time, for each thread.
const BLOCKS_PER_THREAD: usize = 4;

/// While the reader takes in some blocks, in order, the next are parsed side by side.
pub(crate) fn read(text: &str, source: &mut Source) -> Result<Document> {
    let mut reader = Reader::new(text, source);
    let texts: Vec<&str> = plain::blocks(text).collect();
    let mut add_all = |blocks: Vec<Block>| blocks.iter().try_for_each(|block| reader.add(block));
    let mut parsed = Vec::new();
    for texts in texts.chunks(BLOCKS_PER_THREAD * rayon::current_num_threads()) {
        let parse = || {
            texts
                .par_iter()
                .with_max_len(1)
                .map(|text| Block::parse(text))
                .collect()
        };
        let added;
        (added, parsed) = rayon::join(|| add_all(parsed), parse);
        added?;
    }
    add_all(parsed)?;
    reader.finish()
}
