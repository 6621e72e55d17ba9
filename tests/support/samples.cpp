// The only unit that holds a path of the checkout, so that clones can share all other objects.
#include "support/samples.hpp"

namespace reckon::testing {

std::filesystem::path samples_folder() { return SAMPLES; }

}  // namespace reckon::testing
