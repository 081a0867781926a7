//! Options by name, so that new ones leave the binary interface as it is.

use std::mem::MaybeUninit;
use std::str::FromStr;
use std::time::Duration;

use distoracle::input::Column;
use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Graph, Mode, Oracle, Reader};

use crate::arguments::Text;
use crate::monitor::Monitor;
use crate::status::{ErrorText, Outcome, Status, Watched, call, free, hand_over, required};

/// Options for any call that takes some. Each call uses the groups that it names, and NULL stands for none.
#[derive(Clone)]
pub struct Options {
    pub reader: Reader,
    missing: Vec<String>,
    no_through: Vec<String>,
    pub builder: Builder,
    pub access: OpenOptions,
    pub monitor: Option<distoracle::Monitor>,
    pub error: Option<ErrorText>,
    pub mode: Option<Mode>,
    pub is_reversed: bool,
    pub along: Option<String>,
    max_memory: Option<u64>,
    compacts: bool,
    defers_labels: Option<bool>,
    tag: Option<String>,
    pub is_dry_run: bool,
    pub is_fresh: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            reader: Reader::new(),
            missing: Vec::new(),
            no_through: Vec::new(),
            builder: Builder::new().shared(true),
            access: OpenOptions::new().shared(true),
            monitor: None,
            error: None,
            mode: None,
            is_reversed: false,
            along: None,
            max_memory: None,
            compacts: true,
            defers_labels: None,
            tag: None,
            is_dry_run: false,
            is_fresh: false,
        }
    }
}

impl Watched for Options {
    fn error(&self) -> Option<&ErrorText> {
        self.error.as_ref()
    }
}

impl Options {
    pub fn or_default(given: Option<&Self>) -> Self {
        given.cloned().unwrap_or_default()
    }

    /// The oracle for one piece of long work.
    pub fn for_work(&self, oracle: &Oracle) -> Oracle {
        let oracle = self.watching(oracle).with_auto_compact(self.compacts);
        let oracle =
            self.defers_labels.iter().fold(oracle, |it, &defers| it.with_deferred_labels(defers));
        let oracle = self.tag.iter().fold(oracle, |oracle, tag| oracle.with_tag(tag));
        self.max_memory.into_iter().fold(oracle, |oracle, bytes| oracle.with_max_memory(bytes))
    }

    pub fn watching(&self, oracle: &Oracle) -> Oracle {
        self.monitor.clone().map_or_else(|| oracle.clone(), |monitor| oracle.with_monitor(monitor))
    }

    pub fn has_no_through(&self) -> bool {
        !self.no_through.is_empty()
    }

    pub fn with_no_through(&self, graph: Graph) -> Outcome<Graph> {
        Ok(if self.has_no_through() { graph.with_no_through(&self.no_through)? } else { graph })
    }

    fn set(&mut self, name: &str, value: &str) -> Outcome {
        if let Some(reader) = reader_with(self.reader.clone(), name, value)? {
            self.reader = reader;
            return Ok(());
        }
        let (builder, access) = (self.builder.clone(), self.access.clone());
        match name {
            "missing" => {
                self.missing.push(value.into());
                self.reader = self.reader.clone().missing(&self.missing);
            }
            "no-through" => self.no_through.push(value.into()),
            "method" => self.builder = builder.method(value.parse()?),
            "order" => self.builder = builder.order(value.parse()?),
            "centers" => self.builder = builder.centers(value.parse()?),
            "k" => self.builder = builder.k(whole(value)?),
            "seed" => self.builder = builder.seed(whole(value)?),
            "max-size" => self.builder = builder.max_size(whole(value)?),
            "threads" => self.builder = builder.threads(whole(value)?),
            "packed" => self.builder = builder.packed(switch(value)?),
            "force" => self.builder = builder.force(switch(value)?),
            "max-memory" => {
                let bytes = whole(value)?;
                (self.builder, self.max_memory) = (builder.max_memory(bytes), Some(bytes));
            }
            "defer-labels" => {
                let defers = switch(value)?;
                (self.builder, self.defers_labels) = (builder.defer_labels(defers), Some(defers));
            }
            "tag" => (self.builder, self.tag) = (builder.tag(value), Some(value.into())),
            "auto-catch-up" => {
                let is_on = switch(value)?;
                (self.builder, self.access) =
                    (builder.auto_catch_up(is_on), access.auto_catch_up(is_on));
            }
            "shared" => {
                let is_shared = switch(value)?;
                (self.builder, self.access) = (builder.shared(is_shared), access.shared(is_shared));
            }
            "wait" => {
                let seconds = parsed(value, "a number of seconds")?;
                let wait = Duration::try_from_secs_f64(seconds)
                    .map_err(|error| Status::InvalidOption.because(error))?;
                (self.builder, self.access) = (builder.wait(wait), access.wait(wait));
            }
            "cache-bytes" => self.access = access.cache_bytes(whole(value)?),
            "store-mode" => self.builder = builder.mode(value.parse()?),
            "mode" => self.mode = Some(value.parse()?),
            "reverse" => self.is_reversed = switch(value)?,
            "along" => self.along = Some(value.into()),
            "compact" => self.compacts = switch(value)?,
            "dry-run" => self.is_dry_run = switch(value)?,
            "fresh" => self.is_fresh = switch(value)?,
            _ => {
                let cause = "there is no such option; distoracle.h lists them";
                return Err(Status::InvalidOption.because(cause));
            }
        }
        Ok(())
    }
}

fn reader_with(reader: Reader, name: &str, value: &str) -> Outcome<Option<Reader>> {
    let columns = || value.split(',').map(str::parse).collect::<Result<Vec<Column>, _>>();
    Ok(Some(match name {
        "format" => reader.format(value.parse()?),
        "columns" => reader.columns(columns()?),
        "kinds" => match value.split_once(',') {
            Some((first, second)) => reader.kinds(first, second),
            None => {
                return Err(
                    Status::InvalidOption.because("it takes two kinds, such as \"user,item\"")
                );
            }
        },
        "weight" => reader.weight(value.parse()?),
        "unweighted" => reader.unweighted(switch(value)?),
        "directed" => reader.directed(switch(value)?),
        "one-way" => reader.one_way(value.parse()?),
        "one-way-codes" => reader.one_way_codes(value.parse()?),
        "reverse-weight" => reader.reverse_weight(value.parse()?),
        "edge-ids" => reader.edge_ids(columns()?),
        "measure" => reader.measure(value.parse()?),
        "header" => reader.header(switch(value)?),
        "delimiter" => reader.delimiter(parsed(value, "one character")?),
        "encoding" => reader.encoding(value),
        "skip-invalid" => reader.skip_invalid(switch(value)?),
        "names" => reader.names(value),
        "sheet" => reader.sheet(value),
        "numeric-ids" => reader.numeric_ids(switch(value)?),
        "loose-names" => reader.loose_names(switch(value)?),
        "hash-names" => reader.hash_names(switch(value)?),
        _ => return Ok(None),
    }))
}

fn parsed<T: FromStr>(value: &str, expected: &str) -> Outcome<T> {
    value.parse().map_err(|_| Status::InvalidOption.because(format!("it takes {expected}")))
}

fn whole<T: FromStr>(value: &str) -> Outcome<T> {
    parsed(value, "a whole number")
}

fn switch(value: &str) -> Outcome<bool> {
    parsed(value, "\"true\" or \"false\"")
}

/// Makes options that are all at their defaults.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_options_new(out: Option<&mut MaybeUninit<*mut Options>>) -> Status {
    hand_over(out, || Ok(Options::default()))
}

/// Sets an option. Most are the command line's flags without their dashes, and mean the same. A switch is "true"
/// or "false", and a size is a number of bytes. Those marked + add a value each time that they are set.
///
/// input     format, columns, weight, unweighted, directed, one-way, one-way-codes, reverse-weight, edge-ids,
///           measure+, no-through+ (a vertex), header, delimiter, encoding, skip-invalid, names, sheet,
///           numeric-ids, loose-names, missing+, hash-names, kinds
/// build     method, order, k, centers, seed, max-size, max-memory, threads, packed, force, defer-labels, tag,
///           store-mode (the mode that the store remembers for handles that are given none)
/// access    shared (true), wait (10 seconds for another process), cache-bytes (only in a store's first open),
///           auto-catch-up (true: a background thread makes deferred labels)
/// question  mode, reverse, along (a measure, whose sums take the place of distances)
/// update    dry-run, max-memory, compact (true: the store compacts itself), fresh, defer-labels, tag
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_options_set(
    options: Option<&mut Options>,
    name: Text,
    value: Text,
) -> Status {
    call(|| {
        let (name, value) = (name.get("name")?, value.get("value")?);
        required(options, "options")?.set(name, value).map_err(|mut failure| {
            failure.message = format!("{name} = {value:?}: {}", failure.message);
            failure
        })
    })
}

/// Has `monitor` watch each call that is given these options.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_options_set_monitor(
    options: Option<&mut Options>,
    monitor: Option<&Monitor>,
) -> Status {
    call(|| {
        let options = required(options, "options")?;
        let Monitor { inner: monitor, error, .. } = required(monitor, "monitor")?;
        options.error = Some(error.clone());
        options.reader = options.reader.clone().monitor(monitor.clone());
        options.builder = options.builder.clone().monitor(monitor.clone());
        options.access = options.access.clone().monitor(monitor.clone());
        options.monitor = Some(monitor.clone());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn distoracle_options_free(options: Option<Box<Options>>) {
    free(options);
}
