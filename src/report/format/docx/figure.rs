//! Figures in place, each above its caption.

use super::package::{Package, TEXT_WIDTH};
use super::text::{caption, paragraph_of, part};
use crate::report::format::outline::manuscript::Figure;
use crate::report::format::outline::part::Part;
use crate::report::plain::{harmless, xml_escaped};
use crate::report::plot::{Drawing, WITHOUT_PNG};

/// In points: a page, less room for the caption.
const MOST_HEIGHT: f64 = 600.0;
const POINTS_PER_PIXEL: f64 = 0.75;
/// Drawings are measured in English Metric Units.
const UNITS_PER_POINT: f64 = 12_700.0;

pub fn figure(figure: &Figure, package: &mut Package) -> std::io::Result<String> {
    let picture = match figure.drawing.png().transpose()? {
        Some(png) => {
            let image = image(png, &figure.drawing, package);
            paragraph_of("Figure", "", &frame(figure, &image))
        }
        None => part(
            &Part::note(&format!("No picture: {WITHOUT_PNG}.")),
            "Warning",
        ),
    };
    let spacing = "<w:spacing w:before=\"60\" w:after=\"240\"/>";
    Ok(picture + &caption("Figure", figure.number, &figure.caption, spacing))
}

/// If the PNG's font lacks a letter, the SVG goes with it, which Word draws in fonts of its own.
fn image(png: Vec<u8>, drawing: &Drawing, package: &mut Package) -> String {
    let raster = package.add_image("png", png);
    let vector = drawing.letter_missing_from_png().map(|_| {
        format!(
            "<a:extLst><a:ext uri=\"{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}\">\
             <svg:svgBlip r:embed=\"{}\" \
             xmlns:svg=\"http://schemas.microsoft.com/office/drawing/2016/SVG/main\"/>\
             </a:ext></a:extLst>",
            package.add_image("svg", drawing.svg().into_bytes())
        )
    });
    format!(
        "<a:blip r:embed=\"{raster}\">{}</a:blip>",
        vector.unwrap_or_default()
    )
}

/// The picture at its own size, or as large as fits the page.
fn frame(
    Figure {
        number, drawing, ..
    }: &Figure,
    image: &str,
) -> String {
    let (width, height) = drawing.size;
    let scale = POINTS_PER_PIXEL
        .min(TEXT_WIDTH / width)
        .min(MOST_HEIGHT / height);
    let [width, height] = [width, height].map(|pixels| (pixels * scale * UNITS_PER_POINT) as u64);
    let extent = format!("cx=\"{width}\" cy=\"{height}\"");

    let description = xml_escaped(&harmless(&drawing.title)).replace('"', "&quot;");
    let names = format!("id=\"{number}\" name=\"Figure {number}\" descr=\"{description}\"");

    format!(
        "<w:r><w:drawing><wp:inline><wp:extent {extent}/><wp:docPr {names}/><a:graphic>\
         <a:graphicData uri=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"><pic:pic>\
         <pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>\
         <pic:blipFill>{image}<a:stretch><a:fillRect/></a:stretch></pic:blipFill>\
         <pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext {extent}/></a:xfrm>\
         <a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr>\
         </pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
    )
}
