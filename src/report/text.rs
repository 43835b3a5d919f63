//! The report for people.

use annotate_snippets::renderer::{AnsiColor, Style};
use indexmap::IndexSet;

use super::document::{File, Goal, Message, Place, Report, Standing};
use super::remarks::{Remark, remarks};
use super::wording::count;
use crate::syntax::{Colour, Diagnostic, Severity, Sources, sanitize};
use crate::verify::Verdict;

/// Lines beyond this one are not quoted, since blank lines have to stand in for those before them.
const LAST_QUOTED_LINE: u32 = 10_000_000;

pub struct Printer<'a> {
    file: &'a File,
    /// The quoted lines, each at its place.
    sources: Sources,
    colour: Colour,
}

pub fn render(report: &Report, colour: Colour) -> String {
    let mut out = String::new();
    for file in &report.files {
        let printer = Printer::new(file, colour);
        out.extend(file.goals.iter().map(|goal| printer.goal(goal)));
        out += &printer.trusted();
    }
    out + &summary(report, colour)
}

/// The errors and warnings of a report, for standard error.
pub fn messages(report: &Report, colour: Colour) -> String {
    let of_file = |file| {
        let printer = Printer::new(file, colour);
        printer.messages(&file.warnings, Severity::Warning) + &printer.messages(&file.errors, Severity::Error)
    };
    report.files.iter().map(of_file).collect()
}

impl<'a> Printer<'a> {
    pub fn new(file: &'a File, colour: Colour) -> Printer<'a> {
        let (mut text, mut line) = (String::new(), 1);
        for (&number, quoted) in file.lines.range(1..=LAST_QUOTED_LINE) {
            text.extend((line..number).map(|_| '\n'));
            text.extend(quoted.split(['\r', '\n']).next());
            line = number;
        }
        let mut sources = Sources::default();
        sources.add_text(file.path.as_str(), text);
        Printer { file, sources, colour }
    }

    pub fn goal(&self, goal: &Goal) -> String {
        remarks(goal).iter().map(|remark| self.remark(remark)).collect()
    }

    pub fn messages(&self, messages: &[Message], severity: Severity) -> String {
        let render = |Message { message, place, hint, related, .. }: &Message| {
            let Some(place) = *place else { return format!("cuvee: error: {}\n", sanitize(message)) };
            let related = related.iter().map(|(place, note)| ((*place).into(), note.clone())).collect();
            let (span, message, hint) = (place.into(), message.clone(), hint.clone());
            self.sources.render(&Diagnostic { severity, span, message, hint, related }, self.colour)
        };
        messages.iter().map(render).collect()
    }

    fn remark(&self, remark: &Remark) -> String {
        let is_complaint = remark.verdict != Verdict::Verified;
        let label = if is_complaint { remark.verdict.name() } else { "inferred" };
        let kind = remark.kind.map(|kind| format!(" [{}]", kind.name())).unwrap_or_default();
        let mut out =
            self.heading(remark.place, label, remark.verdict, &format!("{}{kind}", remark.headline));
        if is_complaint {
            out += &self.sources.underline(remark.place.into(), self.colour);
        }
        if let Some((place, note)) = remark.related {
            out += &self.heading(place, "note", Verdict::Verified, note);
            out += &self.sources.underline(place.into(), self.colour);
        }
        out.extend(remark.details.iter().map(|line| format!("  {}\n", sanitize(line))));
        out + "\n"
    }

    fn trusted(&self) -> String {
        let contracts = self.file.goals.iter().flat_map(|goal| &goal.contracts);
        let trusted = contracts.filter(|contract| contract.status == Standing::Trusted);
        let mut trusted: IndexSet<_> =
            trusted.map(|contract| (contract.place, &contract.procedure)).collect();
        trusted.sort();
        let line = |(place, name)| {
            self.heading(
                place,
                "trusted",
                Verdict::Unknown,
                &format!("`{name}` has no body, so its contract is assumed"),
            )
        };
        trusted.into_iter().map(line).collect()
    }

    fn heading(&self, place: Place, label: &str, tone: Verdict, text: &str) -> String {
        format!(
            "{}: {}: {}\n",
            self.sources.place(place.into()),
            paint(label, tone, self.colour),
            sanitize(text)
        )
    }
}

fn summary(report: &Report, colour: Colour) -> String {
    let tally = |verdict: Verdict| {
        let number = report.goals().filter(|goal| goal.verdict == verdict).count();
        (number > 0).then(|| paint(&format!("{number} {}", verdict.name()), verdict, colour))
    };
    let verdicts = [Verdict::Verified, Verdict::Refuted, Verdict::Unproved, Verdict::Unknown];
    let tallies: Vec<String> = verdicts.into_iter().filter_map(tally).collect();
    let mut line = report
        .shard
        .as_ref()
        .map(|shard| format!("shard {}/{}, ", shard.index, shard.count))
        .unwrap_or_default();
    line += &count(report.goals().count() as u64, "goal");
    if report.files.len() > 1 {
        line += &format!(" in {} files", report.files.len());
    }
    if !tallies.is_empty() {
        line += &format!(": {}", tallies.join(", "));
    }
    let faulty = report.files.iter().filter(|file| !file.errors.is_empty()).count();
    if faulty > 0 {
        line += &format!(
            "; {}",
            paint(&format!("errors in {}", count(faulty as u64, "file")), Verdict::Refuted, colour)
        );
    }
    line + "\n"
}

fn paint(text: &str, tone: Verdict, colour: Colour) -> String {
    let hue = match tone {
        Verdict::Verified => AnsiColor::BrightGreen,
        Verdict::Unknown => AnsiColor::BrightCyan,
        Verdict::Unproved => AnsiColor::Yellow,
        Verdict::Refuted => AnsiColor::BrightRed,
    };
    let style = if colour == Colour::Ansi { hue.on_default().bold() } else { Style::new() };
    format!("{style}{text}{style:#}")
}
