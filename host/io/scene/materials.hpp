// The materials of a scene's absorbers.
#pragma once

#include <filesystem>

#include "cavistat/core/scene.hpp"
#include "cavistat/io/scene/section.hpp"

namespace cavistat::scene_file {

/// The keys of an [[absorber]] that describe it by its material and shape.
std::vector<std::string> body_keys();

/// Nothing if the section has none of those keys. Files are found from `folder`, and listed among the scene's inputs.
std::optional<Scene::Body> read_body(const Section& section, const std::filesystem::path& folder, Scene& scene);

}  // namespace cavistat::scene_file
