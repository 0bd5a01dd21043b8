//! The good files of a folder, an archive, an order or a job that also has bad ones.

use super::{Gathered, Request};
use crate::files::Files;
use crate::inputs::{distinct_readings, gather, named_colour};
use crate::source::Source;
use crate::{Error, Inputs, drawing, part_file};
use rayon::prelude::*;

impl Request {
    /// For when [`Request::gather`] has failed. Each file that cannot be read is stood in for by a
    /// part, so that a job's pins and builds keep their numbers. The caller must drop those parts,
    /// whose indices come with the errors. `None` if no file can be read, or none is at fault.
    pub fn salvage(self) -> Option<(Gathered, Vec<(usize, Error)>)> {
        let files = Files::default();
        let mut inputs = Inputs::default();
        let requests = gather(&files, &self.paths, &self.options, &mut inputs).ok()?;
        let (distinct, slots) = distinct_readings(&requests, &self.options);
        let sources: Vec<Result<Source, Error>> = distinct
            .par_iter()
            .map(|(request, options)| part_file::read_from(&files, &request.file, options))
            .collect();
        let good = sources.iter().flatten().find_map(|source| source.parts.first())?;
        let stand_in = Source { parts: vec![good.clone().times(1)], ..Source::default() };

        let mut unread = Vec::new();
        let mut firsts = Vec::new();
        for (request, slot) in requests.iter().zip(slots) {
            let first = inputs.parts.len();
            let source = sources[slot].as_ref().map_err(|error| request.blame(error.clone()));
            let parts = source.and_then(|source| request.parts(source)).or_else(|error| {
                unread.push((first, error));
                crate::request::Request { item: None, ..request.clone() }.parts(&stand_in)
            });
            inputs.parts.extend(parts.ok()?);
            inputs.files.push(request.file.clone());
            firsts.push(first);
        }
        for pin in inputs.pins.iter_mut().chain(inputs.later_pins.iter_mut().flatten()) {
            pin.part = firsts[pin.part];
        }
        inputs.warnings.extend(sources.iter().flatten().flat_map(|it| it.warnings.clone()));
        drawing::are_flat(&inputs.parts).ok()?;

        for part in inputs.parts.iter_mut().filter(|_| self.options.colours_in_names) {
            part.colour = part.colour.take().or_else(|| named_colour(part));
        }

        let overrides = self.overrides.clone().over(inputs.settings);
        let rest = Self { paths: Vec::new(), samples: inputs.parts, overrides, ..self };
        let mut gathered = rest.gather().ok()?;
        gathered.inputs.pins = inputs.pins;
        gathered.inputs.later_pins = inputs.later_pins;
        gathered.inputs.job_file = inputs.job_file;
        gathered.inputs.files.extend(inputs.files);
        gathered.inputs.warnings.extend(inputs.warnings);
        (!unread.is_empty()).then_some((gathered, unread))
    }
}
