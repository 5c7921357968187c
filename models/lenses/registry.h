#pragma once

#include <utility>
#include <variant>

#include "models/lenses/double_sphere.h"
#include "models/lenses/extended_unified.h"
#include "models/lenses/field_of_view.h"
#include "models/lenses/kannala_brandt.h"
#include "models/lenses/lens.h"
#include "models/lenses/omni.h"
#include "models/lenses/pinhole.h"
#include "models/lenses/projection.h"
#include "models/lenses/radial_tangential.h"
#include "models/lenses/skewed.h"
#include "models/lenses/splined.h"

// Slow to compile, so only lens.cpp includes it.

namespace boresight::inline models {

/// The registry: a new lens is one header in models/lenses/ and one line here.
/// Among lenses with equally many parameters, the earlier is the more widely supported.
using AnyProjection = std::variant<           //
    Projection<Pinhole>,                      //
    Projection<RadialTangential<4>>,          //
    Projection<KannalaBrandt>,                //
    Projection<ExtendedUnified>,              //
    Projection<DoubleSphere>,                 //
    Projection<FieldOfView>,                  //
    Projection<Omni>,                         //
    Projection<OmniRadialTangential>,         //
    Projection<RadialTangential<5>>,          //
    Projection<RadialTangential<8>>,          //
    Projection<Skewed<RadialTangential<4>>>,  //
    Projection<Skewed<KannalaBrandt>>,        //
    Projection<Splined>>;

struct Lens::Model {
  AnyProjection projection;
};

template <class Visitor>
decltype(auto) Lens::visit(Visitor&& visitor) const {
  return std::visit(std::forward<Visitor>(visitor), model_->projection);
}

}  // namespace boresight::inline models
