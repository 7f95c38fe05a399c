package io.transactors.spring;

import java.util.Map;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.transaction.annotation.EnableTransactionManagement;

/** Small contexts without Boot, which start in milliseconds. */
final class Contexts {
    private Contexts() {}

    @EnableTransactors
    @EnableTransactionManagement(proxyTargetClass = true)
    static class Enabled {}

    static AnnotationConfigApplicationContext start(
            String url, long shutdownMillis, Consumer<AnnotationConfigApplicationContext> beans) {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.getEnvironment()
                .getPropertySources()
                .addFirst(new MapPropertySource(
                        "test", Map.of("spring.lifecycle.timeout-per-shutdown-phase", Long.toString(shutdownMillis))));
        context.register(Enabled.class);
        context.registerBean("pool", DataSource.class, () -> Support.poolOn(url));
        beans.accept(context);
        context.refresh();
        return context;
    }

    /** Its shutdown timeout is far longer than a test may take. */
    static AnnotationConfigApplicationContext start(Consumer<AnnotationConfigApplicationContext> beans) {
        return start("jdbc:h2:mem:", 3_600_000, beans);
    }
}
