//! Shell completions and the man page.

use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use crate::args::{self, EXAMPLES, EXIT_STATUS, SIZES};

const DESCRIPTION: &str = "huffpipe compresses data while it streams, with the habits of gzip and \
    zstd. An output file appears only once it is whole, and no source is removed without --rm. \
    Decompressing needs no flag but -d, because streams describe themselves.";

const SECURITY: &str = "Links and tunnels are neither encrypted nor authenticated, and a checksum \
    finds accidents, not forgery. Before compressing secrets, read SECURITY.md#sizes-leak-content.";

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut args::command(), "huffpipe", &mut script);
    script
}

pub fn man_page() -> Vec<u8> {
    let man = Man::new(args::command().long_about(DESCRIPTION));
    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]).text([bold("huffpipe"), roman(" [OPTIONS] [FILE]...")]);

    let mut ending = Roff::new();
    ending.control("SH", ["SIZES"]).text([roman(SIZES)]);
    ending.control("SH", ["EXIT STATUS"]).text([roman(EXIT_STATUS)]);
    ending.control("SH", ["SECURITY"]).text([roman(SECURITY)]);
    ending.control("SH", ["EXAMPLES"]);
    for (command, effect) in EXAMPLES {
        ending.control("TP", []).text([bold(command)]).text([roman(effect)]);
    }

    let mut page = Vec::new();
    man.render_title(&mut page)
        .and_then(|()| man.render_name_section(&mut page))
        .and_then(|()| synopsis.to_writer(&mut page))
        .and_then(|()| man.render_description_section(&mut page))
        .and_then(|()| man.render_options_section(&mut page))
        .and_then(|()| ending.to_writer(&mut page))
        .expect("writing to a Vec cannot fail");
    page
}
