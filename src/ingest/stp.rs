//! SteinLib's STP format, with node prizes as in the 11th DIMACS challenge.

use std::path::Path;

use crate::error::{Error, Result};
use crate::graph::{Cost, Edge, Graph, NodeId};
use crate::support::text::excerpt;

/// Costs are thousandths of the file's unit.
pub(crate) const UNIT: f64 = 1000.0;

/// The most nodes, edges or terminals that a header may declare.
const MAX_COUNT: usize = 20_000_000;

/// Nodes without an edge or a prize take memory but no room in the file. Beyond this many, a file must have a byte
/// for each node it declares.
const FREE_NODES: usize = 100_000;

/// The greatest length or prize. Thousandths of it are exact in a float.
const MAX_VALUE: f64 = 1e12;

const MAGIC: &str = "33d32945";

/// An undirected graph with prizes. Node `i` of the file is node `i - 1` here.
#[derive(Debug)]
pub(crate) struct Stp {
    pub graph: Graph,
    /// Each node's prize, as written; 0 where there is none.
    pub prizes: Vec<f64>,
}

/// Parses `text`, which was read from `path`.
pub(crate) fn parse(path: &Path, text: &str) -> Result<Stp> {
    let mut parser = Parser { file_bytes: text.len(), ..Parser::default() };
    let lines = text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let mut last = None;
    for (number, line) in (1..).zip(lines) {
        let line = line.split('#').next().unwrap_or_default().to_ascii_lowercase();
        let words: Vec<&str> = line.split_whitespace().collect();
        if words.is_empty() {
            continue;
        }
        last = Some(number);
        parser.line(&words).map_err(|cause| Error::line(path, number, cause))?;
        if parser.section == Section::Finished {
            return Ok(parser.finish());
        }
    }
    Err(match last {
        Some(number) => Error::line(path, number, "the file ends before `EOF`; it is cut short"),
        None => Error::file(path, "the file is empty"),
    })
}

type Parsed<T = ()> = Result<T, String>;

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Between,
    Graph,
    Terminals,
    Skipped,
    Finished,
}

#[derive(Default)]
struct Parser {
    file_bytes: usize,
    section: Section,
    seen: Vec<Section>,
    nodes: Option<usize>,
    /// How many edges or terminals the open section declares, and how many it has listed.
    declared: Option<usize>,
    listed: usize,
    edges: Vec<Edge>,
    prizes: Vec<Option<f64>>,
}

impl Parser {
    fn line(&mut self, words: &[&str]) -> Parsed {
        match (self.section, words) {
            (Section::Between, [MAGIC, ..]) => {}
            (Section::Between, ["section", "graph"]) => self.open(Section::Graph)?,
            (Section::Between, ["section", "terminals"]) => self.open(Section::Terminals)?,
            (Section::Between, ["section", _, ..]) => self.section = Section::Skipped,
            (Section::Between, ["eof"]) if self.nodes.is_none() => return Err("there is no `SECTION Graph`".into()),
            (Section::Between, ["eof"]) => self.section = Section::Finished,
            (Section::Between, _) => return Err(expected("an STP file's `SECTION` or `EOF`", &words.join(" "))),
            (_, ["section", ..] | ["eof"]) => return Err("the section before this line has no `END`".into()),
            (Section::Graph, ["end"]) => self.close("Edges")?,
            (Section::Graph, _) => self.graph_line(words)?,
            (Section::Terminals, ["end"]) => self.close("Terminals")?,
            (Section::Terminals, _) => self.terminal_line(words)?,
            (_, ["end"]) => self.section = Section::Between,
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, section: Section) -> Parsed {
        if self.seen.contains(&section) {
            return Err("this section appears twice".into());
        }
        self.seen.push(section);
        (self.section, self.declared, self.listed) = (section, None, 0);
        Ok(())
    }

    fn close(&mut self, header: &str) -> Parsed {
        self.node_count()?;
        let declared = self.declared.ok_or_else(|| format!("the section has no `{header}` line"))?;
        if declared != self.listed {
            return Err(format!("`{header}` declares {declared}, but the section lists {}", self.listed));
        }
        self.section = Section::Between;
        Ok(())
    }

    fn graph_line(&mut self, words: &[&str]) -> Parsed {
        match *words {
            ["nodes", word] if self.nodes.is_none() => {
                let nodes = count(word)?;
                if nodes > FREE_NODES.max(self.file_bytes) {
                    return Err(format!("a file of {} bytes cannot describe {nodes} nodes", self.file_bytes));
                }
                self.nodes = Some(nodes);
            }
            ["edges", word] if self.declared.is_none() => self.declared = Some(count(word)?),
            ["e", source, target, length] => {
                let cost = (value("length", length)? * UNIT).round() as Cost;
                self.edges.push(Edge { source: self.node(source)?, target: self.node(target)?, cost });
                self.listed += 1;
            }
            ["a" | "arcs", ..] => return Err("directed arcs are not supported".into()),
            _ => return Err(expected("`E node node length`, or one `Nodes` and one `Edges`", &words.join(" "))),
        }
        Ok(())
    }

    fn terminal_line(&mut self, words: &[&str]) -> Parsed {
        match *words {
            ["terminals", word] if self.declared.is_none() => self.declared = Some(count(word)?),
            ["tp", node, prize] => {
                let node = self.node(node)? as usize;
                self.prizes.resize(self.prizes.len().max(node + 1), None);
                if self.prizes[node].replace(value("prize", prize)?).is_some() {
                    return Err(format!("node {} has a prize already", node + 1));
                }
                self.listed += 1;
            }
            ["t", _] => return Err("this terminal has no prize; write `TP node prize`".into()),
            ["root" | "rootp", ..] => return Err("rooted instances are not supported".into()),
            _ => return Err(expected("`TP node prize`, or one `Terminals`", &words.join(" "))),
        }
        Ok(())
    }

    fn node_count(&self) -> Parsed<usize> {
        self.nodes.ok_or_else(|| "no `Nodes` line comes before this one".into())
    }

    fn node(&self, word: &str) -> Parsed<NodeId> {
        let nodes = self.node_count()?;
        let number = word.parse::<NodeId>().ok().filter(|&number| (1..=nodes).contains(&(number as usize)));
        number.map(|number| number - 1).ok_or_else(|| expected(&format!("a node from 1 to {nodes}"), word))
    }

    fn finish(self) -> Stp {
        let nodes = self.nodes.unwrap_or_default();
        let prizes = (0..nodes).map(|node| self.prizes.get(node).copied().flatten().unwrap_or(0.0)).collect();
        Stp { graph: Graph::undirected(nodes, self.edges), prizes }
    }
}

fn count(word: &str) -> Parsed<usize> {
    let count = word.parse().ok().filter(|&count| count <= MAX_COUNT);
    count.ok_or_else(|| expected(&format!("a count up to the limit of {MAX_COUNT}"), word))
}

fn value(what: &str, word: &str) -> Parsed<f64> {
    let value = word.parse().ok().filter(|value| (0.0..=MAX_VALUE).contains(value));
    value.map(f64::abs).ok_or_else(|| expected(&format!("a {what} from 0 to {MAX_VALUE:e}"), word))
}

fn expected(what: &str, found: &str) -> String {
    format!("expected {what}, found `{}`", excerpt(found))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const SAMPLE: &str = "33D32945 STP File, STP Format Version 1.0\n\nSECTION Comments\nName \"Café\"\nEND\n\
        SECTION Graph\nNodes 3\nEdges 2\nE 1 2 1.5\nE 2 3 4\nEND\n\
        SECTION Terminals\nTerminals 1\nTP 2 2.25\nEND\nSECTION Coordinates\nDD 1 0 0\nEND\nEOF";

    fn read(text: &str) -> Result<Stp> {
        parse(Path::new("a.stp"), text)
    }

    #[test]
    fn reads_any_case_and_line_ending() {
        let ended = |ending| SAMPLE.replace('\n', ending);
        for text in [ended("\n"), ended("\r\n"), ended("\r"), SAMPLE.to_lowercase(), format!("\u{feff}{SAMPLE}\n")] {
            let stp = read(&text).unwrap();
            assert_eq!(stp.graph.edges()[0], Edge { source: 0, target: 1, cost: 1500 });
            assert_eq!(stp.prizes, [0.0, 2.25, 0.0]);
        }
    }

    #[test]
    fn errors_name_the_file_the_line_and_the_cause() {
        let cases = [
            ("33D32945", "<html>", "line 1: expected an STP file's"),
            ("Nodes 3", "Nodes 99999999999", "line 7: expected a count up to the limit"),
            ("Nodes 3", "Nodes 19000000", "cannot describe 19000000 nodes"),
            ("Nodes 3", "", "line 9: no `Nodes` line"),
            ("Edges 2", "Edges 19000000", "line 11: `Edges` declares 19000000, but the section lists 2"),
            ("E 1 2", "E 0 2", "line 9: expected a node from 1 to 3"),
            ("E 2 3 4", "E 2 3 -4", "line 10: expected a length"),
            ("E 2 3 4", "A 2 3 4", "line 10: directed"),
            ("2.25", "NaN", "line 14: expected a prize"),
            ("TP 2 2.25", "TP 2 1\nTP 2 1", "line 15: node 2 has a prize already"),
            ("Terminals 1", "Terminals 2", "line 15: `Terminals` declares 2"),
            ("4\nEND", "4", "line 11: the section before this line has no `END`"),
            ("Coordinates", "Graph", "line 16: this section appears twice"),
        ];
        for (old, new, cause) in cases {
            let message = read(&SAMPLE.replace(old, new)).unwrap_err().to_string();
            assert!(message.starts_with("a.stp, line ") && message.contains(cause), "`{message}` lacks `{cause}`");
        }
    }

    #[test]
    fn every_cut_is_an_error() {
        assert!(SAMPLE.char_indices().all(|(end, _)| read(&SAMPLE[..end]).is_err()));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn corruption_never_panics(changes in prop::collection::vec((0..SAMPLE.len(), any::<u8>()), 1..4)) {
            let mut bytes = SAMPLE.as_bytes().to_vec();
            changes.into_iter().for_each(|(at, byte)| bytes[at] = byte);
            if let Ok(stp) = read(&String::from_utf8_lossy(&bytes)) {
                prop_assert_eq!(stp.prizes.len(), stp.graph.node_count());
                prop_assert!(stp.prizes.iter().all(|prize| prize.is_finite() && *prize >= 0.0));
            }
        }
    }
}
