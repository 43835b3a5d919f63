//! The source tree and the manual keep to what the architecture page says.

use std::path::Path;

use crate::common::{files, read};

/// The first column of the page's table of layers.
fn layers(page: &str) -> Vec<&str> {
    let section = page.split("## Layers").nth(1).and_then(|rest| rest.split("\n## ").next()).unwrap();
    section.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect()
}

#[test]
fn imports_point_one_way() {
    let page = read("docs/architecture.md");
    let layers = layers(&page);
    for file in files("src", "rs").iter().filter(|file| file.parent() != Some(Path::new("src"))) {
        let folder = file.iter().nth(1).unwrap();
        let own = layers.iter().position(|layer| folder == *layer).expect("each folder is on the page");
        let text = read(file);
        let code = text.split("#[cfg(test)]").next().unwrap();
        for later in layers[own + 1..].iter().filter(|_| !file.ends_with("tests.rs")) {
            assert!(!code.contains(&format!("crate::{later}::")), "{} imports {later}", file.display());
        }
    }
}

#[test]
fn each_module_opens_with_its_job() {
    for file in files("src", "rs") {
        assert!(read(&file).starts_with("//! "), "{}", file.display());
    }
}

#[test]
fn links_in_the_manual_lead_to_files() {
    for page in files("docs", "md").into_iter().chain(["README.md".into(), "examples/README.md".into()]) {
        let text = read(&page);
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.starts_with("http")) {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}
