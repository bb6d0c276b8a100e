//! JSON-RPC: requests, and their answers.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub struct Request {
    pub id: Value,
    pub method: String,
    pub params: Value,
}

/// The result as JSON.
pub type Answer = Result<String, Refusal>;

pub struct Refusal(pub Reason, pub String);

/// With the protocol's numbers.
#[derive(Clone, Copy)]
pub enum Reason {
    NotJson = -32700,
    InvalidRequest = -32600,
    UnknownMethod = -32601,
    InvalidParams = -32602,
    Internal = -32603,
    NotInitialized = -32002,
    Cancelled = -32800,
    Failed = -32803,
}

impl Request {
    /// Gives the params to a handler, and encodes what it returns.
    pub fn handle<P: DeserializeOwned, R: Serialize>(
        &self,
        handler: impl FnOnce(P) -> R,
    ) -> Answer {
        self.try_handle(|params| Ok(handler(params)))
    }

    pub fn try_handle<P: DeserializeOwned, R: Serialize>(
        &self,
        handler: impl FnOnce(P) -> Result<R, Refusal>,
    ) -> Answer {
        let params = P::deserialize(&self.params)
            .map_err(|error| Refusal(Reason::InvalidParams, error.to_string()))?;
        serde_json::to_string(&handler(params)?)
            .map_err(|error| Refusal(Reason::Internal, error.to_string()))
    }

    pub fn unknown(&self) -> Answer {
        let message = format!("this server has no method `{}`", self.method);
        Err(Refusal(Reason::UnknownMethod, message))
    }
}

pub fn response(id: &Value, answer: Answer) -> String {
    match answer {
        Ok(result) => format!(r#"{{"jsonrpc":"2.0","id":{id},"result":{result}}}"#),
        Err(Refusal(reason, message)) => {
            let error = json!({ "code": reason as i32, "message": message });
            json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string()
        }
    }
}

pub fn notification(method: &str, params: impl Serialize) -> String {
    let params = serde_json::to_string(&params).expect("the keys of all maps are strings");
    format!(r#"{{"jsonrpc":"2.0","method":"{method}","params":{params}}}"#)
}
