//! Diagnostics as the editor gets them, with their quick fixes.

use std::collections::HashMap;
use std::sync::Arc;

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, Diagnostic, Position, TextEdit, Uri,
    WorkspaceEdit,
};
use serde_json::{Value, json};

use super::workspace::Workspace;

/// The command that applies the edit which is its argument.
pub const APPLY: &str = "ll1.applyEdit";

#[derive(Default)]
pub struct Report {
    /// A file that is not here has none.
    pub findings: HashMap<Uri, Arc<[Finding]>>,
    /// What keeps the server from doing its work.
    pub trouble: Option<String>,
    /// Changes whenever an unchanged document may look different.
    pub generation: u64,
}

#[derive(Clone, PartialEq)]
pub struct Finding {
    pub diagnostic: Diagnostic,
    /// The likeliest first.
    pub fixes: Vec<QuickFix>,
}

#[derive(Clone, PartialEq)]
pub struct QuickFix {
    pub title: String,
    pub uri: Uri,
    pub edits: Vec<TextEdit>,
    /// Whether an editor may apply it unseen.
    pub is_preferred: bool,
}

/// Whether the client takes a code action with its edit. Others take only commands.
pub fn takes_literals(workspace: &Workspace) -> bool {
    let capability = "/textDocument/codeAction/codeActionLiteralSupport";
    workspace.capability(capability).is_object()
}

/// The fixes of the findings that touch the range, in the form that the client takes.
pub fn code_actions(
    findings: &[Finding],
    params: &CodeActionParams,
    workspace: &Workspace,
) -> Value {
    let actions = literals(findings, params);
    if takes_literals(workspace) {
        return json!(actions);
    }
    let can_apply = *workspace.capability("/workspace/applyEdit") == true;
    let command =
        |it: CodeAction| json!({ "title": it.title, "command": APPLY, "arguments": [it.edit] });
    actions
        .into_iter()
        .filter(|_| can_apply)
        .map(command)
        .collect()
}

fn literals(findings: &[Finding], params: &CodeActionParams) -> Vec<CodeAction> {
    let kinds = params.context.only.as_ref();
    if kinds.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QuickFix)) {
        return Vec::new();
    }
    let order = |at: Position| (at.line, at.character);
    let is_asked_for = |finding: &&Finding| {
        let range = finding.diagnostic.range;
        order(range.start) <= order(params.range.end)
            && order(params.range.start) <= order(range.end)
            || params
                .context
                .diagnostics
                .iter()
                .any(|it| it.range == range)
    };
    let mut actions = Vec::new();
    for finding in findings.iter().filter(is_asked_for) {
        for fix in &finding.fixes {
            let changes = HashMap::from([(fix.uri.clone(), fix.edits.clone())]);
            actions.push(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QuickFix),
                diagnostics: Some(vec![finding.diagnostic.clone()]),
                is_preferred: Some(fix.is_preferred),
                edit: Some(WorkspaceEdit {
                    changes: Some(changes),
                    ..WorkspaceEdit::default()
                }),
                ..CodeAction::default()
            });
        }
    }
    actions
}
