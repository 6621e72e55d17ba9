#include "io/models/writers.hpp"

#include "io/formats.hpp"
#include "model/links.hpp"
#include "model/validation.hpp"
#include "reckon/write.hpp"
#include "system/atomic_file.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {

ModelText model_text(const Model& model, const std::filesystem::path& path) {
  require(!is_projected(model), "the model is projected, and its file could not say so");
  const std::string ending = format_ending(path.string());
  if (ending == ".bif") return bif_text(model);
  return {[&model, ending](const Write& write) { write_uai(model, write, ending == ".lg"); }};
}

std::vector<std::string> write_model(const Model& model, const std::filesystem::path& path) {
  const StandardArithmetic arithmetic;
  const std::optional<Model> whole =
      without_random_links(model, ": the command convert can keep it as a chain, with --task PR");
  ModelText text = model_text(whole ? *whole : model, path);
  AtomicFile file(path);
  text.write([&](std::string_view piece) { file.write(piece); });
  file.commit();
  return std::move(text.warnings);
}

}  // namespace reckon
