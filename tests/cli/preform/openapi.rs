//! Holds an exchange to an OpenAPI file. It knows the keywords that the exchanges' schemas use, and
//! is stricter than the standard in one way: a field that the schema does not list is refused.

use super::stand_in::Exchange;
use serde_json::Value;

pub struct OpenApi(pub Value);

impl OpenApi {
    pub fn check(&self, exchange: &Exchange) -> Result<(), String> {
        let paths = self.0["paths"].as_object().unwrap().iter();
        let mut matching: Vec<_> =
            paths.filter(|(template, _)| fits(template, &exchange.path)).collect();
        matching.sort_by_key(|(template, _)| template.matches('{').count());
        let operation = &matching.first().ok_or("no such path")?.1[exchange.method.to_lowercase()];
        if operation.is_null() {
            return Err("no such method".into());
        }
        let schema = |message: &'_ Value| message["content"]["application/json"]["schema"].clone();
        match schema(&operation["requestBody"]) {
            Value::Null if exchange.request.is_null() => {}
            Value::Null => return Err("it takes no body".into()),
            schema => self.check_value(&schema, &exchange.request)?,
        }
        match schema(&operation["responses"]["200"]) {
            Value::Null => Ok(()),
            schema => self.check_value(&schema, &exchange.answer),
        }
    }

    fn check_value(&self, schema: &Value, value: &Value) -> Result<(), String> {
        if let Some(pointer) = schema["$ref"].as_str() {
            return self.check_value(self.0.pointer(&pointer[1..]).unwrap(), value);
        }
        let demand = |holds: bool, what: &str| holds.then_some(()).ok_or(format!("{value} {what}"));
        if let Some(choices) = schema["oneOf"].as_array() {
            let passing = choices.iter().filter(|choice| self.check_value(choice, value).is_ok());
            return demand(passing.count() == 1, "is not exactly one of its choices");
        }
        demand(schema["enum"].as_array().is_none_or(|all| all.contains(value)), "is not listed")?;
        match (schema["type"].as_str(), value) {
            (Some("object"), Value::Object(fields)) => {
                for name in schema["required"].as_array().into_iter().flatten() {
                    demand(fields.contains_key(name.as_str().unwrap()), &format!("lacks {name}"))?;
                }
                fields.iter().try_for_each(|(name, field)| {
                    self.check_value(&schema["properties"][name], field)
                })
            }
            (Some("array"), Value::Array(items)) => {
                let [least, most] = ["minItems", "maxItems"].map(|limit| schema[limit].as_u64());
                let range = least.unwrap_or(0)..=most.unwrap_or(u64::MAX);
                demand(range.contains(&(items.len() as u64)), "has a wrong length")?;
                items.iter().try_for_each(|item| self.check_value(&schema["items"], item))
            }
            (Some("string"), Value::String(_))
            | (Some("number"), Value::Number(_))
            | (Some("boolean"), Value::Bool(_)) => Ok(()),
            _ => demand(false, "has a wrong type, or is no known field"),
        }
    }
}

fn fits(template: &str, path: &str) -> bool {
    let mut steps = template.split('/').zip(path.split('/'));
    template.split('/').count() == path.split('/').count()
        && steps.all(|(wanted, step)| wanted == step || wanted.starts_with('{'))
}
