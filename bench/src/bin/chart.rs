//! Draws the geometric means of the benchmark's "A against B" tables, read from stdin, as SVG.
//!
//! Each argument is `START=CAPTION`. The tables whose titles have that start are runs of one contest,
//! and their median is drawn under that caption.

use std::io::{self, Write};

/// The columns drawn, each with its label and colour.
const BARS: [(&str, &str, &str); 3] = [
    ("decode", "decoding speed", "#1f6fb2"),
    ("encode", "encoding speed", "#6aaed6"),
    ("size", "size (less is better)", "#d98a2b"),
];
const WIDTH: f64 = 720.0;
const LEFT: f64 = 160.0;
const ROW: f64 = 22.0;
const GROUP: f64 = 4.0 * ROW + 14.0;

struct Contest {
    title: String,
    ratios: Vec<f64>,
}

fn main() -> io::Result<()> {
    let tables = io::read_to_string(io::stdin())?;
    let runs: Vec<_> = tables.split("### ").filter_map(parse).collect();
    let contests = std::env::args().skip(1).map(|argument| median(&runs, &argument));
    let contests = contests.collect::<Option<Vec<_>>>().filter(|contests| !contests.is_empty());
    let contests = contests.ok_or(io::Error::other("usage: chart START=CAPTION... <TABLES"))?;
    draw(&contests, &mut io::stdout().lock())
}

fn parse(table: &str) -> Option<Contest> {
    let lowercase = table.to_lowercase();
    let cells = |word: &str| {
        let row = lowercase.lines().find(|line| line.starts_with('|') && line.contains(word))?;
        Some(row.split('|').map(str::trim).collect::<Vec<_>>())
    };
    let (heading, means) = (cells("size")?, cells("geometric mean")?);
    let ratio = |column| means[heading.iter().position(|&cell| cell == column)?].parse().ok();
    let ratios = BARS.iter().map(|bar| ratio(bar.0)).collect::<Option<_>>()?;
    Some(Contest { title: table.lines().next()?.to_owned(), ratios })
}

fn median(runs: &[Contest], argument: &str) -> Option<Contest> {
    let (start, caption) = argument.split_once('=')?;
    let middle = |bar: usize| {
        let runs = runs.iter().filter(|run| run.title.starts_with(start));
        let mut ratios: Vec<_> = runs.map(|run| run.ratios[bar]).collect();
        ratios.sort_by(f64::total_cmp);
        ratios.get(ratios.len() / 2).copied()
    };
    let ratios = (0..BARS.len()).map(middle).collect::<Option<_>>()?;
    Some(Contest { title: caption.to_owned(), ratios })
}

fn draw(contests: &[Contest], out: &mut impl Write) -> io::Result<()> {
    let longest = contests.iter().flat_map(|contest| &contest.ratios).fold(1.0, |a, &b| b.max(a));
    let unit = (WIDTH - LEFT - 70.0) / longest;
    let (height, peer) = (GROUP * contests.len() as f64 + 28.0, LEFT + unit);
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>"##
    )?;
    for (index, Contest { title, ratios }) in contests.iter().enumerate() {
        let top = GROUP * index as f64 + 24.0;
        writeln!(out, r#"<text x="12" y="{top}" font-weight="bold">{title}</text>"#)?;
        for (row, ((_, label, colour), ratio)) in BARS.iter().zip(ratios).enumerate() {
            let (y, length) = (top + 8.0 + ROW * row as f64, ratio * unit);
            let (baseline, end) = (y + 13.0, LEFT + length.max(unit) + 6.0);
            writeln!(
                out,
                r#"<text x="{}" y="{baseline}" text-anchor="end">{label}</text>
<rect x="{LEFT}" y="{y}" width="{length:.1}" height="17" fill="{colour}"/>
<text x="{end:.1}" y="{baseline}">{ratio:.2}x</text>"#,
                LEFT - 8.0
            )?;
        }
        let (from, length) = (top + 5.0, 3.0 * ROW + 1.0);
        writeln!(out, r##"<path d="M{peer:.1} {from}v{length}" stroke="#222"/>"##)?;
    }
    let baseline = height - 14.0;
    writeln!(out, r#"<text x="{peer:.1}" y="{baseline}" text-anchor="middle">the peer</text>"#)?;
    writeln!(out, "</svg>")
}
