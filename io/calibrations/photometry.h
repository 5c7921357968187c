#pragma once

#include <string>
#include <vector>

#include "io/files.h"
#include "io/text/yaml.h"
#include "models/observations.h"
#include "models/photometry.h"

namespace boresight {

/// A camera's `photometry` key in calibration.yaml, both ways. Empty if nothing was measured.
std::string photometry_yaml(const Photometry& photometry, int indent);
Photometry read_photometry(const YamlNode& node);

/// What direct odometry (DSO) reads: a 16-bit vignette.png if the vignette is known, and
/// pcalib.txt, which is linear unless the response is.
std::vector<NamedFile> direct_odometry_files(const Photometry& photometry, const ImageSize& size);

}  // namespace boresight
