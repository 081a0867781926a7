//! A reader's options as a list, and a list as its defaults.

use super::Reader;
use super::settings::Settings;
use crate::options::ReadOption;

impl Reader {
    /// The options that are set.
    pub fn options(&self) -> Vec<ReadOption> {
        let Settings {
            columns,
            weight,
            unweighted,
            directed,
            one_way,
            one_way_codes,
            reverse_weight,
            header,
            skip_invalid,
            names,
            sheet,
            numeric_ids,
            loose_names,
            missing,
            hash_names,
            edge_ids,
            measures,
            delimiter: _,
            encoding: _,
        } = self.settings.clone();
        let all = [
            self.format.map(ReadOption::Format),
            (!columns.is_empty()).then_some(ReadOption::Columns(columns)),
            weight.map(ReadOption::Weight),
            unweighted.then_some(ReadOption::Unweighted),
            directed.map(ReadOption::Directed),
            one_way.map(ReadOption::OneWay),
            (one_way_codes != Default::default()).then_some(ReadOption::OneWayCodes(one_way_codes)),
            reverse_weight.map(ReadOption::ReverseWeight),
            self.delimiter.map(ReadOption::Delimiter),
            header.map(ReadOption::Header),
            self.encoding.clone().map(ReadOption::Encoding),
            skip_invalid.then_some(ReadOption::SkipInvalid),
            names.map(ReadOption::Names),
            sheet.map(ReadOption::Sheet),
            numeric_ids.then_some(ReadOption::NumericIds),
            loose_names.then_some(ReadOption::LooseNames),
            (!missing.is_empty()).then_some(ReadOption::Missing(missing)),
            hash_names.then_some(ReadOption::HashNames),
            (!edge_ids.is_empty()).then_some(ReadOption::EdgeIds(edge_ids)),
        ];
        all.into_iter().flatten().chain(measures.into_iter().map(ReadOption::Measure)).collect()
    }

    /// Takes each of `defaults` that its own options leave open. So a reader that names the weights in any way
    /// keeps them, and likewise the columns of the directions.
    ///
    /// ```
    /// # use distoracle::{Builder, Reader, input::Source};
    /// # let folder = tempfile::tempdir().unwrap();
    /// let roads = |rows: &str| Source::stream("roads", std::io::Cursor::new(format!("from,to,km,minutes\n{rows}")));
    /// let graph = Reader::new().weight("minutes".parse()?).graph(roads("Mill,Quay,3,20"))?;
    /// let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
    ///
    /// let as_built = Reader::new().or(&oracle.read_options()?);
    /// oracle.reload(&as_built.graph(roads("Mill,Quay,3,25"))?)?;
    /// assert_eq!(oracle.distance("Mill", "Quay")?, Some(25.into()));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn or(mut self, defaults: &[ReadOption]) -> Self {
        let own = &mut self.settings;
        let has_weights = own.unweighted || own.weight_column().is_some();
        let has_ways = own.direction_columns().next().is_some();
        let takes_measures = own.measures.is_empty();
        let takes_ways = !has_ways && own.directed != Some(false);
        let one_way = own.one_way.clone().map(ReadOption::OneWay);
        let takes_codes = own.one_way_codes == Default::default()
            && (takes_ways || one_way.is_some_and(|same| defaults.contains(&same)));
        for option in defaults.iter().cloned() {
            match option {
                ReadOption::Columns(mut columns) => {
                    if has_weights || !own.columns.is_empty() {
                        let weight = columns.drain(columns.len().min(2)..).next();
                        own.weight = own.weight.take().or(weight.filter(|_| !has_weights));
                    }
                    if own.columns.is_empty() {
                        own.columns = columns;
                    }
                }
                ReadOption::Weight(column) if !has_weights => own.weight = Some(column),
                ReadOption::Unweighted => {
                    own.unweighted |= !has_weights && own.reverse_weight.is_none()
                }
                ReadOption::Directed(directed) if !has_ways => {
                    own.directed = own.directed.or(Some(directed))
                }
                ReadOption::OneWay(column) if takes_ways => own.one_way = Some(column),
                ReadOption::OneWayCodes(codes) if takes_codes => own.one_way_codes = codes,
                ReadOption::ReverseWeight(column) if takes_ways => {
                    own.reverse_weight = Some(column)
                }
                ReadOption::Format(format) => _ = self.format.get_or_insert(format),
                ReadOption::Delimiter(delimiter) => _ = self.delimiter.get_or_insert(delimiter),
                ReadOption::Encoding(name) => _ = self.encoding.get_or_insert(name),
                ReadOption::Header(header) => _ = own.header.get_or_insert(header),
                ReadOption::Names(attribute) => _ = own.names.get_or_insert(attribute),
                ReadOption::Sheet(name) => _ = own.sheet.get_or_insert(name),
                ReadOption::Missing(markers) if own.missing.is_empty() => own.missing = markers,
                ReadOption::SkipInvalid => own.skip_invalid = true,
                ReadOption::NumericIds => own.numeric_ids = true,
                ReadOption::LooseNames => own.loose_names = true,
                ReadOption::HashNames => own.hash_names = true,
                ReadOption::EdgeIds(columns) if own.edge_ids.is_empty() => own.edge_ids = columns,
                ReadOption::Measure(column) if takes_measures => own.measures.push(column),
                ReadOption::EdgeIds(_)
                | ReadOption::Measure(_)
                | ReadOption::Weight(_)
                | ReadOption::Directed(_)
                | ReadOption::OneWay(_)
                | ReadOption::OneWayCodes(_)
                | ReadOption::ReverseWeight(_)
                | ReadOption::Missing(_) => {}
            }
        }
        self
    }
}
