package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import org.junit.jupiter.api.Test;

class PekkoConfigTest {
  @Test
  void hostsPekkoPropertiesChangeNothing() {
    System.setProperty("pekko.actor.provider", "remote");
    ConfigFactory.invalidateCaches();
    try {
      assertThat(PekkoConfig.base(ConfigFactory.empty()).getString("pekko.actor.provider"))
          .isEqualTo("local");
    } finally {
      System.clearProperty("pekko.actor.provider");
      ConfigFactory.invalidateCaches();
    }
  }

  @Test
  void overridesWinAndReferencesFollowThem() {
    Config overrides = ConfigFactory.parseString("pekko.scheduler.tick-duration = 20ms");

    Config config = PekkoConfig.clustered(A, "127.0.0.1", overrides);

    assertThat(config.getDuration("pekko.cluster.scheduler.tick-duration")).hasMillis(20);
  }
}
