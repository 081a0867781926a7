//! Walks an XML document for GraphML and GEXF.
//!
//! Only XML's five built-in entities and character references are expanded. A document type is
//! skipped, so nothing is ever fetched.

use std::cell::Cell;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::attributes::Attribute;
use super::feed::Feed;
use crate::input::decode::text::{MAX_COLUMNS, MAX_DEPTH, MAX_LINE, Text, too_many, trim};
use crate::input::error::{ParseError, Parsed, refuse};
use crate::input::parse::collector::Collector;

pub(super) trait Visitor {
    fn open(&mut self, tag: Tag, graph: &mut Collector) -> Parsed<()>;
    /// `content` is the element's own text, trimmed.
    fn close(&mut self, content: &str, graph: &mut Collector) -> Parsed<()>;
}

#[derive(Clone, Copy)]
pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl<'a> Tag<'a> {
    pub(super) fn name(self) -> &'a str {
        self.0.local_name().into_inner()
    }

    pub(super) fn optional(self, name: &str) -> Parsed<Option<String>> {
        let found = self.0.try_get_attribute(name).map_err(malformed)?;
        let value =
            found.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map(String::from));
        value.transpose().map_err(malformed)
    }

    pub(super) fn required(self, name: &str) -> Parsed<String> {
        self.optional(name)?.ok_or_else(|| ParseError::here(format!("the element has no {name}")))
    }
}

pub(super) fn walk(
    text: &mut Text,
    visitor: &mut impl Visitor,
    graph: &mut Collector,
) -> Parsed<()> {
    let gathered = Cell::new(0);
    let mut xml = quick_xml::Reader::from_reader(Feed::new(text, &gathered));
    xml.config_mut().expand_empty_elements = true;
    // The text of all open elements, and where that of each starts.
    let (mut buffer, mut content, mut starts) = (Vec::new(), String::new(), Vec::new());
    loop {
        buffer.clear();
        gathered.set(0);
        let event = xml.read_event_into(&mut buffer);
        let feed = xml.get_mut();
        let step = match event {
            Ok(Event::Eof) if starts.is_empty() => return Ok(()),
            Ok(Event::Eof) => {
                Err(ParseError::whole("the file is cut short: an element is still open at its end"))
            }
            Ok(Event::Start(_)) if starts.len() == MAX_DEPTH => Err(ParseError::here(format!(
                "elements are nested deeper than the limit of {MAX_DEPTH}"
            ))),
            Ok(Event::Start(tag)) => {
                // Indentation would otherwise add up over a long file.
                let start = starts.last().copied().unwrap_or(0);
                content.truncate(start + content[start..].trim_end().len());
                starts.push(content.len());
                visitor.open(Tag(&tag), graph)
            }
            Ok(Event::End(_)) => {
                let start = starts.pop().unwrap_or(0);
                let step = visitor.close(trim(&content[start..]), graph);
                content.truncate(start);
                step
            }
            Ok(Event::Text(text)) => append(&mut content, &text.xml10_content()),
            Ok(Event::CData(text)) => append(&mut content, &text.xml10_content()),
            Ok(Event::GeneralRef(entity)) => {
                let name = entity.xml10_content();
                let known = entity.resolve_char_ref().ok().flatten().map(String::from);
                let known = known.or_else(|| resolve_xml_entity(&name).map(String::from));
                append(&mut content, &known.unwrap_or_else(|| format!("&{name};")))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(feed.error.take().unwrap_or_else(|| malformed(error))),
        };
        step.map_err(|error| error.on(feed.line()))?;
    }
}

fn append(content: &mut String, more: &str) -> Parsed<()> {
    if content.len() > MAX_LINE {
        refuse!("a value is longer than the limit of {} MiB", MAX_LINE >> 20);
    }
    content.push_str(more);
    Ok(())
}

fn malformed(error: impl std::fmt::Display) -> ParseError {
    ParseError::here(format!("the XML is malformed or cut short: {error}"))
}

/// Adds an attribute, unless it is empty.
pub(super) fn add_attribute(list: &mut Vec<Attribute>, name: String, value: &str) -> Parsed<()> {
    if list.len() >= MAX_COLUMNS {
        return Err(ParseError::Here(too_many("attributes")));
    }
    list.extend((!value.is_empty()).then(|| Attribute { name, value: value.to_owned() }));
    Ok(())
}

/// Adds the defaults that an element does not override.
pub(super) fn add_defaults(attributes: &mut Vec<Attribute>, defaults: &[Attribute]) {
    let own = attributes.len();
    for default in defaults {
        if attributes[..own].iter().all(|attribute| attribute.name != default.name) {
            attributes.push(default.clone());
        }
    }
}
