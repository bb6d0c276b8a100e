/// The text of one parse.
#[derive(Clone)]
pub struct Document {
    pub name: String,
    pub text: String,
}

/// Documents that are timed together: one column of a table.
pub struct Input {
    pub name: String,
    pub documents: Vec<Document>,
}

impl Input {
    pub fn single(name: &str, text: String) -> Self {
        let name = name.to_owned();
        Self {
            name: name.clone(),
            documents: vec![Document { name, text }],
        }
    }

    pub fn bytes(&self) -> usize {
        self.documents
            .iter()
            .map(|document| document.text.len())
            .sum()
    }

    pub fn megabytes(&self) -> f64 {
        self.bytes() as f64 / 1e6
    }
}
