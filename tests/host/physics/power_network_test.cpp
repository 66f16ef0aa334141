#include "cavistat/physics/power_network.hpp"

#include <gtest/gtest.h>

namespace cavistat::physics::power_network_test {
namespace {

TEST(PowerNetwork, KeepsATinyLossBesideALargeCoupling) {
  PowerNetwork network(3);
  network.add_coupling(0, 1, 1);
  network.add_coupling(2, 1, 1);
  network.add_loss(0, 1e-18);
  EXPECT_NEAR(network.power_densities_w_m2({0, 0, 1})[0] * 1e-18, 1, 1e-14);
}

TEST(PowerNetwork, FindsAGroupThatLosesNothing) {
  PowerNetwork network(3);
  network.add_loss(1, 1);
  network.add_coupling(0, 2, 1);
  EXPECT_EQ(network.lossless_cavity(), 2U);
  network.add_coupling(0, 1, 1e-9);
  EXPECT_FALSE(network.lossless_cavity());
}

}  // namespace
}  // namespace cavistat::physics::power_network_test
