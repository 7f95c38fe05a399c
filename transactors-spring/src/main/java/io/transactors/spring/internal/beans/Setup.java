package io.transactors.spring.internal.beans;

import io.transactors.actor.Address;
import io.transactors.internal.sql.Frameworks;
import io.transactors.jdbc.Database;
import io.transactors.spring.BlockTransactionManager;
import io.transactors.spring.TransactorsMetrics;
import io.transactors.spring.internal.transaction.AdviceReplacer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.EnvironmentAware;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ImportSelector;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.ClassUtils;

/** The beans of {@code @EnableTransactors}. None of this is a component, so no scan finds it. */
public final class Setup implements ImportSelector, EnvironmentAware {
    private static final String OPEN_IN_VIEW = "spring.jpa.open-in-view";

    static final boolean HAS_DURABLE = has("io.transactors.durable.DurableServer");
    static final boolean HAS_MICROMETER = has("io.micrometer.core.instrument.MeterRegistry");

    /** Boot's default, or else Spring's. */
    private static final Duration SHUTDOWN_TIMEOUT =
            Duration.ofSeconds(has("org.springframework.boot.SpringApplication") ? 30 : 10);

    static boolean has(String className) {
        return ClassUtils.isPresent(className, Setup.class.getClassLoader());
    }

    /** This comes before Boot looks at the conditions of its own configuration. */
    @Override
    public void setEnvironment(Environment environment) {
        if (environment.getProperty(OPEN_IN_VIEW, Boolean.class, false)) {
            throw new IllegalStateException("@EnableTransactors cannot work with " + OPEN_IN_VIEW + "=true. Each run of"
                    + " a transaction needs a persistence context of its own, so changes to the request's entities would"
                    + " be lost. Remove the property, and load entities in the transaction that changes them.");
        }
        if (environment instanceof ConfigurableEnvironment configurable) {
            configurable
                    .getPropertySources()
                    .addLast(new MapPropertySource("transactorsDefaults", Map.of(OPEN_IN_VIEW, "false")));
        }
    }

    @Override
    public String[] selectImports(AnnotationMetadata importer) {
        List<String> imports = new ArrayList<>(List.of(Always.class.getName()));
        if (HAS_DURABLE) {
            imports.add(DurableBeans.Registrar.class.getName());
        }
        if (HAS_MICROMETER) {
            imports.add(WithMicrometer.class.getName());
        }
        return imports.toArray(String[]::new);
    }

    static final class Always {
        @Bean
        static JoiningReplacer transactorsJoiningReplacer(ConfigurableListableBeanFactory beans) {
            return new JoiningReplacer(beans);
        }

        @Bean
        static AdviceReplacer transactorsAdviceReplacer() {
            return new AdviceReplacer();
        }

        @Bean
        static ActorBeans transactorsActorBeans(ConfigurableListableBeanFactory beans, Environment environment) {
            Duration timeout = duration(environment, "spring.lifecycle.timeout-per-shutdown-phase", ChronoUnit.MILLIS);
            return new ActorBeans(beans, timeout == null ? SHUTDOWN_TIMEOUT : timeout);
        }

        @Bean
        ActorLifecycle transactorsLifecycle(ActorBeans actors) {
            return actors.lifecycle;
        }

        @Bean
        Database transactorsDatabase(DataSource source) {
            if (!Frameworks.joinsBlocks(source)) {
                throw new IllegalStateException(
                        "@EnableTransactors could not replace the DataSource, so SQL would be no"
                                + " part of blocks. Make one DataSource bean @Primary and keep post-processors from depending on"
                                + " it, or declare it as Database.of(pool).dataSource().");
            }
            return Database.of(source);
        }

        @Bean
        BlockTransactionManager transactionManager(Database transactorsDatabase, Environment environment) {
            BlockTransactionManager manager = new BlockTransactionManager(transactorsDatabase);
            Duration timeout = duration(environment, "spring.transaction.default-timeout", ChronoUnit.SECONDS);
            if (timeout != null) {
                manager.setDefaultTimeout(Math.toIntExact(timeout.toSeconds()));
            }
            return manager;
        }
    }

    static final class WithMicrometer {
        @Bean
        TransactorsMetrics transactorsMetrics() {
            return new TransactorsMetrics();
        }

        static void watch(ConfigurableListableBeanFactory beans, String name, Address<?> actor) {
            beans.getBeanProvider(TransactorsMetrics.class).forEach(metrics -> metrics.watch(name, actor));
        }
    }

    /** Boot's environment reads durations, but does not know a property's own unit for a bare number. */
    private static @Nullable Duration duration(Environment environment, String property, ChronoUnit unit) {
        String text = environment.getProperty(property);
        return text != null && text.strip().matches("-?\\d+")
                ? Duration.of(Long.parseLong(text.strip()), unit)
                : environment.getProperty(property, Duration.class);
    }
}
