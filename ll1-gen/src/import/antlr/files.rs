//! The files that `import` and `tokenVocab` name.

use std::collections::HashSet;
use std::rc::Rc;

use crate::base::source::Source;
use crate::import::reader::{Node, Notation, Outcome, Reader};

pub struct File {
    pub tree: Node,
    pub is_imported: bool,
}

/// In the order in which their rules count: each file before what it imports, and the lexer last.
pub fn read(root: &Rc<Source>, reader: &mut Reader) -> Outcome<Vec<File>> {
    let mut files = Files {
        notation: Notation::new("ANTLR 4", include_str!("antlr.ll1")),
        opened: HashSet::from([root.short_name.clone()]),
        all: Vec::new(),
    };
    files.add(root, false, reader)?;
    // A combined grammar has a lexer of its own, and takes only the numbers of its tokens from another.
    let main = &files.all[0].tree;
    if let Some(lexer) = option(main, "tokenVocab").filter(|_| main.get("header").has("parser")) {
        let name = format!("{}.g4", lexer.text().trim_matches('\''));
        let source = reader.open(&name, lexer.span)?;
        files.add(&source, false, reader)?;
    }
    Ok(files.all)
}

/// The value of an option of a file or of a rule.
pub fn option<'t>(node: &'t Node, name: &str) -> Option<&'t Node> {
    let mut options = node
        .all("options")
        .flat_map(|options| options.all("option"));
    options
        .find(|option| option.get("NAME").text() == name)?
        .find("value")
}

struct Files {
    notation: Notation,
    opened: HashSet<String>,
    all: Vec<File>,
}

impl Files {
    fn add(&mut self, source: &Rc<Source>, is_imported: bool, reader: &mut Reader) -> Outcome<()> {
        let tree = reader.parse(&self.notation, source)?;
        let imports = tree
            .all("imports")
            .flat_map(|imports| imports.all("option"));
        // `import Label = Name;` has a label.
        let names = imports.map(|import| import.find("value").unwrap_or(import));
        let names: Vec<_> = names
            .map(|name| (format!("{}.g4", name.text()), name.span))
            .collect();
        self.all.push(File { tree, is_imported });
        for (name, span) in names {
            if self.opened.insert(name.clone()) {
                let source = reader.open(&name, span)?;
                self.add(&source, true, reader)?;
            }
        }
        Ok(())
    }
}
