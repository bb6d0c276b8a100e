//! pest: a parse to pairs, then a walk that builds the tree from them.

use pest::Parser;
use pest::iterators::Pair;

use super::Value;

#[derive(pest_derive::Parser)]
#[grammar = "grammars/json.pest"]
struct Grammar;

pub type Error = pest::error::Error<Rule>;

pub fn parse(text: &str) -> Result<Value<'_>, Error> {
    let mut pairs = Grammar::parse(Rule::document, text)?;
    Ok(value(pairs.next().expect("a document has a value")))
}

pub fn recognise(text: &str) -> Result<(), Error> {
    Grammar::parse(Rule::skip_document, text).map(drop)
}

fn value(pair: Pair<'_, Rule>) -> Value<'_> {
    match pair.as_rule() {
        Rule::null => Value::Null,
        Rule::yes => Value::Bool(true),
        Rule::no => Value::Bool(false),
        Rule::number => Value::Number(pair.as_str()),
        Rule::string => Value::String(pair.as_str()),
        Rule::array => Value::Array(pair.into_inner().map(value).collect()),
        Rule::object => {
            let mut parts = pair.into_inner();
            let mut members = Vec::with_capacity(parts.len() / 2);
            while let (Some(key), Some(member)) = (parts.next(), parts.next()) {
                members.push((key.as_str(), value(member)));
            }
            Value::Object(members)
        }
        rule => unreachable!("{rule:?} is not a value"),
    }
}
