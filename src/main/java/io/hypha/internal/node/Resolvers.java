package io.hypha.internal.node;

import static java.util.Objects.requireNonNullElse;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.merge.Resolver;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.lang.reflect.InvocationTargetException;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Finds the resolver that a setting stands for. Their public interface lies above this package, so
 * whoever loads the settings names it.
 */
public final class Resolvers {
  /** An application's resolver. */
  public interface Merge {
    byte @Nullable [] apply(byte[] key, List<byte[]> values);
  }

  private final IdentityHashMap<Setting, Merge> given = new IdentityHashMap<>();
  private Class<?> type = Merge.class;
  private Function<Object, Merge> adapter = Merge.class::cast;

  Resolvers() {}

  <T> void expect(Class<T> wanted, Function<T, Merge> adapt) {
    type = wanted;
    adapter = instance -> adapt.apply(wanted.cast(instance));
  }

  /** Has this very setting stand for an object, whatever its text. */
  void give(Setting setting, Merge merge) {
    given.put(setting, merge);
  }

  Map<BucketId, Resolver> of(List<BucketPolicy> buckets, Map<String, Setting> settings) {
    Map<BucketId, Resolver> resolvers = new HashMap<>();
    for (BucketPolicy bucket : buckets) {
      Setting setting = settings.get(SettingKeys.ofBucket(bucket.name(), "resolver"));
      if (setting != null) {
        Merge merge = given.get(setting);
        resolvers.put(
            bucket.id(), new Guarded(bucket, merge == null ? instantiate(setting) : merge));
      }
    }
    return Map.copyOf(resolvers);
  }

  private Merge instantiate(Setting setting) {
    ClassLoader loader =
        requireNonNullElse(
            Thread.currentThread().getContextClassLoader(), Resolvers.class.getClassLoader());
    try {
      Class<?> found = Class.forName(setting.text(), false, loader);
      setting.require(type.isAssignableFrom(found), "a class that implements " + type.getName());
      return adapter.apply(found.getConstructor().newInstance());
    } catch (ClassNotFoundException e) {
      throw setting.invalid(
          "a class on the class path, such as com.example.Merge or com.example.Outer$Merge; bin/hypha"
              + " adds the jars in HYPHA_CLASSPATH");
    } catch (InvocationTargetException | ExceptionInInitializerError e) {
      throw setting.invalid("a class that can be instantiated, but it threw " + e.getCause());
    } catch (ReflectiveOperationException e) {
      throw setting.invalid(
          "a public, concrete class with a public constructor without parameters");
    } catch (LinkageError e) {
      throw setting.invalid("a class that this JVM can load, but it met " + e);
    }
  }

  /** Turns whatever goes wrong in an application's code into the failure of one command. */
  private record Guarded(BucketPolicy bucket, Merge merge) implements Resolver {
    @Override
    public byte[] resolve(List<Entry> siblings) {
      byte[] value;
      try {
        value = merge.apply(siblings.get(0).key(), siblings.stream().map(Entry::value).toList());
      } catch (Throwable thrown) {
        // An error or an undeclared checked exception would unwind the protocol itself.
        throw failure("threw", thrown);
      }
      if (value == null) {
        throw failure("returned null", null);
      } else if (value.length > bucket.maxValueSize()) {
        throw failure("returned " + value.length + " bytes, which is over max-value-size", null);
      }
      return value;
    }

    private IllegalStateException failure(String what, @Nullable Throwable cause) {
      return new IllegalStateException(
          "the resolver of bucket " + bucket.name() + " " + what, cause);
    }
  }
}
