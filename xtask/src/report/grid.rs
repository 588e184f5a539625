//! The runs of a folder, arranged by file and tool.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

use crate::reference::References;
use crate::results::{Answer, Guarantee, Instance, Record, Role, Setup, Tool};

pub(super) struct Grid<'a> {
    pub(super) setup: &'a Setup,
    /// The paper's configurations, the other configurations, then the peers.
    pub(super) tools: Vec<&'a Tool>,
    pub(super) rows: Vec<Row<'a>>,
}

/// All that is known of one file.
pub(super) struct Row<'a> {
    pub(super) instance: &'a Instance,
    /// By tool, then by seed.
    pub(super) runs: &'a [Record],
    pub(super) reference: Option<&'a Answer>,
}

impl<'a> Grid<'a> {
    /// Arranges `records`, which are sorted by [`Record::key`].
    pub(super) fn new(records: &'a [Record], references: &'a References) -> Result<Self> {
        let setup = &records.first().context("it holds no results; run `bench` first")?.setup;
        records.iter().try_for_each(|record| setup.admit(&record.setup))?;
        let tools: BTreeSet<&Tool> = records.iter().map(|record| &record.tool).collect();
        let mut names = BTreeSet::new();
        for tool in &tools {
            ensure!(names.insert(&tool.name), "`{}` names two different commands", tool.name);
        }
        let mut tools = Vec::from_iter(tools);
        tools.sort_by_key(|tool| {
            (!hashes_over(tool, "is"), !hashes_over(tool, "ubs"), tool.role, tool.gives_bounds())
        });
        let files = records.chunk_by(|a, b| a.instance.file == b.instance.file);
        let rows = files.map(|runs| {
            let instance = &runs[0].instance;
            Row { instance, runs, reference: references.get(&instance.file) }
        });
        Ok(Self { setup, tools, rows: rows.collect() })
    }

    /// The paper's two configurations: hashing over an IS, and over a UBS.
    pub(super) fn paper_pair(&self) -> Option<(&'a Tool, &'a Tool)> {
        let find = |kind| self.with_role(Role::Config).find(|tool| hashes_over(tool, kind));
        find("is").zip(find("ubs"))
    }

    /// The configuration that stands for ubcount against the peers: `count`, or else the first.
    pub(super) fn ours(&self) -> Option<&'a Tool> {
        self.with_role(Role::Config).min_by_key(|tool| tool.name != "count")
    }

    pub(super) fn with_role(&self, role: Role) -> impl Iterator<Item = &'a Tool> + Clone {
        self.tools.iter().copied().filter(move |tool| tool.role == role)
    }

    /// The rows of each family, then all rows.
    pub(super) fn families(&self) -> Vec<(&'a str, Vec<&Row<'a>>)> {
        let names: BTreeSet<&str> = self.rows.iter().map(|row| &row.instance.family[..]).collect();
        let of = |name| self.rows.iter().filter(|row| row.instance.family == name).collect();
        let families = names.into_iter().map(|name| (name, of(name)));
        families.chain([("all", self.rows.iter().collect())]).collect()
    }

    /// The runs of two tools on each file that both ran.
    pub(super) fn pairs(&self, a: &Tool, b: &Tool) -> Vec<(&'a Record, &'a Record)> {
        self.rows.iter().filter_map(|row| row.run(a).zip(row.run(b))).collect()
    }
}

impl<'a> Row<'a> {
    /// The run of `tool` with the first seed. Times and solved files are taken from it alone.
    pub(super) fn run(&self, tool: &Tool) -> Option<&'a Record> {
        self.runs.iter().find(|run| run.tool.name == tool.name)
    }

    /// The results of `tool` with every seed.
    pub(super) fn results(&self, tool: &Tool) -> impl Iterator<Item = &'a Answer> {
        self.runs.iter().filter(|run| run.tool.name == tool.name).filter_map(Record::result)
    }

    /// The best known count that `tool` did not find itself: an exact one before an approximate
    /// one, and the reference before a run.
    pub(super) fn truth_for(&self, tool: &Tool) -> Option<&'a Answer> {
        let others = self.runs.iter().filter(|run| run.tool.name != tool.name);
        let known = self.reference.into_iter().chain(others.filter_map(Record::result));
        let counts = known.filter(|answer| answer.guarantee != Guarantee::UpperBound);
        counts.min_by_key(|answer| answer.guarantee != Guarantee::Exact)
    }
}

fn hashes_over(tool: &Tool, kind: &str) -> bool {
    tool.option("--support") == Some(kind) && tool.option("--method") == Some("hashing")
}
