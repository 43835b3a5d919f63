//! Mutations that keep parentheses balanced, so that most inputs get past the reader.

use std::ops::Range;

use fastrand::Rng;

const DICTIONARY: &str = include_str!("../dictionary");

/// Deletes, replaces, adds or wraps one S-expression, and now and then leaves the choice to libFuzzer.
pub fn mutate(bytes: &mut [u8], size: usize, limit: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let text = &bytes[..size];
    let parts = parts(text);
    let (Some(target), Some(donor), 1..) = (random.choice(&parts), random.choice(&parts), random.u8(0..6))
    else {
        return libfuzzer_sys::fuzzer_mutate(bytes, size, limit);
    };
    let words: Vec<&str> = DICTIONARY.lines().map(|line| line.trim_matches('"')).collect();
    let word = words[random.usize(..words.len())].as_bytes();
    let (old, copy) = (&text[target.clone()], &text[donor.clone()]);
    let new: &[&[u8]] = match random.u8(0..7) {
        0 => &[],
        1 => &[word],
        2 => &[old, b" ", copy],
        3 => &[b"(", word, b" ", old, b")"],
        4 => &[b"(", word, b" ", copy, b" ", old, b")"],
        _ => &[copy],
    };
    let mutant = [&text[..target.start], &new.concat(), &text[target.end..]].concat();
    if mutant.len() > limit {
        return libfuzzer_sys::fuzzer_mutate(bytes, size, limit);
    }
    bytes[..mutant.len()].copy_from_slice(&mutant);
    mutant.len()
}

/// Where the words and the lists are, roughly: comments and quotes get no special care.
fn parts(text: &[u8]) -> Vec<Range<usize>> {
    let (mut parts, mut open, mut word) = (Vec::new(), Vec::new(), 0);
    for (at, byte) in text.iter().enumerate().filter(|(_, byte)| b"() \n".contains(byte)) {
        parts.extend((word < at).then_some(word..at));
        word = at + 1;
        match byte {
            b'(' => open.push(at),
            b')' => parts.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    parts
}
