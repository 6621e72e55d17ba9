#pragma once

#include <filesystem>
#include <string>

#include "core/text.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// Gives `write` the text piece by piece. Every entry reads back as the same double. Throws
/// UsageError for logarithms too large to be written as numbers.
void write_uai(const Model& model, const Write& write, bool as_logs = false);

/// A file's content, which refers to its model.
struct ModelText {
  std::function<void(const Write&)> write;
  std::vector<std::string> warnings{};
};

/// Throws UsageError unless the model is a Bayesian network.
ModelText bif_text(const Model& model);

/// In the format that the ending names. Throws UsageError if that cannot hold the model.
ModelText model_text(const Model& model, const std::filesystem::path& path);

/// One case in the current layout, or several in the older one.
std::string evidence_text(std::span<const Evidence> cases);

}  // namespace reckon
