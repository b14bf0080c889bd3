package io.hypha.internal.cluster;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.link.Address;
import java.util.Map;

/**
 * The configuration of Hypha's actor systems. It is built from the libraries' defaults alone, so
 * the {@code application.conf} and the {@code pekko.*} properties of a host application, which are
 * meant for the host's own actor system, change nothing here.
 */
public final class PekkoConfig {
  private static final String BASE =
      """
      pekko {
        loggers = ["org.apache.pekko.event.slf4j.Slf4jLogger"]
        logging-filter = "org.apache.pekko.event.slf4j.Slf4jLoggingFilter"
        logger-startup-timeout = 60s
        loglevel = WARNING
        stdout-loglevel = OFF
        log-dead-letters = off

        jvm-exit-on-fatal-error = off
        jvm-shutdown-hooks = off
        java-flight-recorder.enabled = false
        coordinated-shutdown {
          exit-jvm = off
          run-by-jvm-shutdown-hook = off
          run-by-actor-system-terminate = off
        }

        # The scheduler's thread wakes on every tick, whether or not a timer is due.
        scheduler.tick-duration = 50ms
        actor {
          allow-java-serialization = off
          default-dispatcher.fork-join-executor { parallelism-min = 2, parallelism-max = 8 }
          internal-dispatcher.fork-join-executor { parallelism-min = 2, parallelism-max = 4 }
        }

        # Messages are Java records, and the Scala module is slow to load.
        serialization.jackson.jackson-modules = [
          "org.apache.pekko.serialization.jackson.PekkoJacksonModule"
          "org.apache.pekko.serialization.jackson.PekkoTypedJacksonModule"
          "com.fasterxml.jackson.module.paramnames.ParameterNamesModule"
          "com.fasterxml.jackson.datatype.jdk8.Jdk8Module"
          "com.fasterxml.jackson.datatype.jsr310.JavaTimeModule"
        ]
      }
      """;

  private static final String CLUSTERED =
      """
      pekko {
        # Pekko warns of every failed dial. The roster logs each change of membership once.
        loglevel = ERROR
        actor.provider = cluster
        remote {
          default-remote-dispatcher.fork-join-executor.parallelism-max = 2
          artery {
            transport = tcp
            bind.bind-timeout = 60s
            advanced { inbound-lanes = 1, shutdown-flush-timeout = 300ms }
          }
        }
        cluster {
          # Joining, retrying and restarting are all decided from greetings.
          seed-nodes = []
          retry-unsuccessful-join-after = off
          run-coordinated-shutdown-when-down = off
          majority-downing.patience = 20s

          jmx.enabled = off
          scheduler.tick-duration = ${pekko.scheduler.tick-duration}
          periodic-tasks-initial-delay = 100ms
          gossip-interval = 500ms
          leader-actions-interval = 250ms
          unreachable-nodes-reaper-interval = 250ms
          allow-weakly-up-members = 2s
          failure-detector { heartbeat-interval = 500ms, acceptable-heartbeat-pause = 2s }
        }
      }
      """;

  private PekkoConfig() {}

  /**
   * For a local actor system: quiet, small, and never the cause of the JVM's exit. Resolved under
   * overrides, which may refer to it and which its references follow.
   */
  public static Config base(Config overrides) {
    return overrides
        .withFallback(ConfigFactory.parseString(BASE))
        .withFallback(ConfigFactory.parseResources(classLoader(), "reference.conf"))
        // Another library's defaults may refer to a property such as user.dir.
        .withFallback(ConfigFactory.systemProperties().withoutPath("pekko"))
        .resolve();
  }

  static Config clustered(NodeInfo self, String bindHost, Config overrides) {
    Address address = self.address();
    Config node =
        ConfigFactory.parseMap(
            Map.of(
                "pekko.remote.artery.canonical.hostname", Seat.uriHost(address),
                "pekko.remote.artery.canonical.port", address.port(),
                "pekko.remote.artery.bind.hostname", bindHost,
                "pekko.cluster.roles", Seat.rolesOf(self),
                "pekko.cluster.downing-provider-class", MajorityDowning.class.getName()));
    return base(overrides.withFallback(node).withFallback(ConfigFactory.parseString(CLUSTERED)));
  }

  static ClassLoader classLoader() {
    return PekkoConfig.class.getClassLoader();
  }
}
