//! Reads stored reports back, and joins the shards of one run.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::Deserialize;

use super::document::{File, Report, Shard, VERSION};

const MOST_LISTED: usize = 10;

pub fn parse(json: &[u8]) -> Result<Report, String> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }
    let malformed = |error| format!("this is not a report of `cuvee verify --format json`: {error}");
    match serde_json::from_slice(json).map_err(malformed)? {
        Header { version: VERSION } => serde_json::from_slice(json).map_err(malformed),
        Header { version } => {
            Err(format!("this report has version {version}, and only {VERSION} can be read"))
        }
    }
}

/// One report for `reports`, each of which comes with its name. They must be all the shards of one run, or
/// else whole runs.
pub fn merge(reports: Vec<(String, Report)>) -> Result<Report, String> {
    let first = reports.iter().find_map(|(name, report)| Some((name.clone(), report.shard.clone()?)));
    let Some((name, shard)) = first else {
        let files: Vec<File> = reports.into_iter().flat_map(|(_, report)| report.files).collect();
        return if files.is_empty() {
            Err("the report lists no file".to_owned())
        } else {
            Ok(Report::new(None, files))
        };
    };
    check_shards(&reports, &name, &shard)?;
    let mut files = BTreeMap::<usize, File>::new();
    for part in reports.into_iter().flat_map(|(_, report)| report.files) {
        match files.entry(part.index) {
            Entry::Vacant(entry) => _ = entry.insert(part),
            Entry::Occupied(mut entry) => {
                let file = entry.get_mut();
                file.goals.extend(part.goals);
                file.errors.extend(part.errors);
                file.warnings.extend(part.warnings);
                file.lines.extend(part.lines);
            }
        }
    }
    files.values_mut().for_each(File::settle);
    let report = Report::new(None, files.into_values().collect());
    match report.goals().filter(|goal| goal.index.is_some()).count() {
        goals if goals == shard.goals => Ok(report),
        goals => Err(format!("the shards hold {goals} goals, but the run had {}", shard.goals)),
    }
}

fn check_shards(reports: &[(String, Report)], first: &str, run: &Shard) -> Result<(), String> {
    let mut seen = BTreeMap::new();
    for (name, report) in reports {
        let shard =
            report.shard.as_ref().ok_or_else(|| format!("{first} is a shard, but {name} is a whole run"))?;
        if (shard.count, shard.goals, &shard.digest) != (run.count, run.goals, &run.digest) {
            return Err(format!(
                "{first} and {name} are not shards of one run: their files, options or number of shards differ"
            ));
        }
        if let Some(other) = seen.insert(shard.index, name) {
            return Err(format!("{other} and {name} are both shard {}/{}", shard.index, run.count));
        }
    }
    let mut missing = (1..=run.count).filter(|index| !seen.contains_key(index));
    let listed: Vec<String> =
        missing.by_ref().take(MOST_LISTED).map(|index| format!("{index}/{}", run.count)).collect();
    match &listed[..] {
        [] => Ok(()),
        [only] => Err(format!("shard {only} is missing")),
        _ => Err(format!(
            "shards {}{} are missing",
            listed.join(", "),
            missing.next().map_or("", |_| " and more")
        )),
    }
}
