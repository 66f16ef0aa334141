// Finds the poles of a stretch, and their number, with no starting values.
//
// 1. Fit the residues of the poles so far, and drop the poles that the data do not need.
// 2. Scan what is left for resonances, and start a new pole at each.
// 3. Move all the poles by vector fitting, and go back to 1 until that no longer helps.
#pragma once

#include "cavistat/analysis/modes/stretch.hpp"

namespace cavistat::modal {

/// The stretch with its poles, or several that share its core if it needs too many for one.
std::vector<Stretch> searched(Stretch stretch, const Trace& whole);

/// A stretch with other ends and more poles, ready to be fitted. It holds the same core, where the sweep allows.
Stretch varied(const Stretch& stretch, const Trace& whole);

}  // namespace cavistat::modal
