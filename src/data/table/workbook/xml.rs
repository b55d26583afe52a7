//! A walk through the XML inside a workbook.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};

pub enum Node<'a> {
    /// With its name, which has no prefix.
    Start(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    End(&'a str),
}

/// `None` if the XML is damaged.
pub fn walk(xml: impl Read, mut visit: impl FnMut(Node)) -> Option<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(xml));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;

    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) => visit(Node::Start(tag.local_name().as_ref(), &tag)),
            Event::Text(text) => visit(Node::Text(&text)),
            Event::GeneralRef(_) => visit(Node::Text(" ")),
            Event::End(tag) => visit(Node::End(tag.local_name().as_ref())),
            Event::Eof => return Some(()),
            _ => {}
        }
    }
}

/// The value of the attribute with this name, whatever its prefix.
pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut attributes = attributes.with_checks(false).flatten();
    let found = attributes.find(|found| found.key.local_name().as_ref() == name)?;
    Some(found.value.to_string())
}
