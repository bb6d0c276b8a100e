//! Requests, and their answers.

pub use lsp_server::ErrorCode as Reason;
use lsp_server::RequestId;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub struct Request {
    pub id: RequestId,
    pub method: String,
    pub params: Value,
}

pub type Answer = Result<Value, Refusal>;

pub struct Refusal(pub Reason, pub String);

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
        serde_json::to_value(handler(params)?)
            .map_err(|error| Refusal(Reason::InternalError, error.to_string()))
    }

    pub fn unknown(&self) -> Answer {
        let message = format!("this server has no method `{}`", self.method);
        Err(Refusal(Reason::MethodNotFound, message))
    }
}
