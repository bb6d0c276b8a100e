//! Renames a symbol in all files, unless that would change what the program means.
//!
//! No rule of the language is needed to tell. The files are edited in a world of their own and parsed
//! again, and each name must then still be a name and refer to what it did.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use ll1_runtime::{Edit, Repair, Span};
use lsp_types::{TextEdit, WorkspaceEdit};

use super::file::Meaning;
use super::index::{FileId, SharedIndex, Slot};
use super::navigate::{files_near, mentions};
use super::world::Setting;
use super::{File, errors};
use crate::protocol::rpc::{Reason, Refusal};

struct Renaming<'a> {
    old: &'a str,
    new: &'a str,
    /// Of each file that could be affected. Some have none.
    spans: BTreeMap<FileId, Vec<Span>>,
}

pub fn prepare<R: Copy, T: Copy>(file: File<'_, R, T>, offset: usize) -> Option<lsp_types::Range> {
    let (span, meaning) = file.meaning_at(offset)?;
    meaning.symbol().map(|_| file.range(span))
}

pub fn rename<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    offset: usize,
    new: &str,
) -> Result<WorkspaceEdit, Refusal> {
    let refusal = |why| Refusal(Reason::RequestFailed, why);
    let symbol = file.symbol_at(offset);
    let symbol =
        symbol.ok_or_else(|| refusal("no name that the workspace defines stands here".into()))?;
    let files = files_near(symbol, &[symbol.name(), new]);
    let renaming = Renaming {
        old: symbol.name(),
        new,
        spans: files
            .iter()
            .map(|&file| (file.id, mentions(file, symbol)))
            .collect(),
    };
    renaming.try_out(&files).map_err(refusal)?;

    let edits = |file: &File<'_, R, T>| {
        let edits = renaming.spans[&file.id].iter().map(|&span| TextEdit {
            range: file.range(span),
            new_text: new.into(),
        });
        (file.document().uri.clone(), edits.collect::<Vec<_>>())
    };
    let changes: HashMap<_, _> = files
        .iter()
        .map(edits)
        .filter(|(_, edits)| !edits.is_empty())
        .collect();
    Ok(WorkspaceEdit {
        changes: Some(changes),
        ..WorkspaceEdit::default()
    })
}

impl Renaming<'_> {
    fn try_out<R: Copy, T: Copy>(&self, files: &[File<'_, R, T>]) -> Result<(), String> {
        let world = files[0].world;
        let edited = files.iter().filter(|file| !self.spans[&file.id].is_empty());
        let texts = edited.clone().map(|file| {
            let edits = self.spans[&file.id]
                .iter()
                .map(|&span| Edit::new(span, self.new));
            (file.id, Repair::new(edits, true).apply(file.text()))
        });
        let slots = world.slots_with(texts);
        let index = SharedIndex::new(world.setting.index.lock().clone());
        let setting = Setting {
            index: &index,
            ..world.setting
        };
        setting.with_world(&slots, |after| {
            for before in edited.clone() {
                let file = after.file(before.id);
                self.check_syntax(*before, file)?;
                let slot = Slot::new(
                    Arc::clone(file.document()),
                    None,
                    file.names().definitions(),
                );
                index.lock().replace(file.id, Some(slot));
            }
            files
                .iter()
                .try_for_each(|&before| self.check_names(before, after.file(before.id)))
        })
    }

    /// Where an offset of a file is once that is edited.
    fn moved(&self, file: FileId, offset: usize) -> usize {
        let spans = self.spans.get(&file).map_or(&[][..], Vec::as_slice);
        let before = spans.partition_point(|it| it.end <= offset);
        offset + before * self.new.len() - before * self.old.len()
    }

    fn check_syntax<R: Copy, T: Copy>(
        &self,
        before: File<'_, R, T>,
        after: File<'_, R, T>,
    ) -> Result<(), String> {
        let moved = |span: Span| {
            Span::from(self.moved(before.id, span.start)..self.moved(before.id, span.end))
        };
        let (old, new) = (before.names(), after.names());
        let definitions = new.definitions().iter().map(|it| (it.span(), it.kind()));
        let uses = new.uses().iter().map(|it| (it.span(), it.kinds()));
        let is_same = after.tree().error_count() <= before.tree().error_count()
            && definitions.eq(old
                .definitions()
                .iter()
                .map(|it| (moved(it.span()), it.kind())))
            && uses.eq(old.uses().iter().map(|it| (moved(it.span()), it.kinds())));
        match is_same {
            true => Ok(()),
            false => Err(format!(
                "`{}` cannot stand as a name here",
                self.new.escape_debug()
            )),
        }
    }

    fn check_names<R: Copy, T: Copy>(
        &self,
        before: File<'_, R, T>,
        after: File<'_, R, T>,
    ) -> Result<(), String> {
        let place = |span: Span| {
            let name = before.path().file_name().unwrap_or_default().display();
            format!("{name}:{}", before.range(span).start.line + 1)
        };
        let pairs = before.names().uses().iter().zip(after.names().uses());
        for (old, new) in pairs.filter(|(old, _)| [self.old, self.new].contains(&old.name())) {
            let is_same = match (before.resolve(old), after.resolve(new)) {
                (Meaning::Defined(old), Meaning::Defined(new)) => {
                    let start = self.moved(old.file().id, old.span().start);
                    (old.file().id, start) == (new.file().id, new.span().start)
                }
                (old, new) => std::mem::discriminant(&old) == std::mem::discriminant(&new),
            };
            if !is_same {
                let (name, place) = (old.name(), place(old.span()));
                return Err(format!(
                    "the `{name}` at {place} would then refer to something else"
                ));
            }
        }
        match errors::of_names(after).len() <= errors::of_names(before).len() {
            true => Ok(()),
            false => Err(format!("`{}` is already defined", self.new)),
        }
    }
}
