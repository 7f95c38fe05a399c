package io.transactors.spring.internal.beans;

import io.transactors.internal.sql.Frameworks;
import io.transactors.jdbc.Database;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;

/**
 * Replaces the primary data source by the one that joins blocks. Beside the pool, it would leave each library a choice that
 * is silently wrong. The context still closes the pool.
 */
final class JoiningReplacer implements BeanPostProcessor {
    private final ConfigurableListableBeanFactory beans;

    JoiningReplacer(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!(bean instanceof DataSource pool) || !isPrimary(name) || Frameworks.joinsBlocks(pool)) {
            return bean;
        }
        if (pool instanceof TransactionAwareDataSourceProxy) {
            throw new IllegalStateException(
                    "The DataSource '" + name + "' hands out other people's transactions, so blocks"
                            + " cannot use it. Declare the pool itself; @EnableTransactors makes that aware of transactions.");
        }
        return Database.of(pool).dataSource();
    }

    private boolean isPrimary(String name) {
        List<String> candidates = Stream.of(beans.getBeanNamesForType(DataSource.class, true, false))
                .filter(beans::containsBeanDefinition)
                .filter(candidate -> isInjectedByDefault(beans.getMergedBeanDefinition(candidate)))
                .toList();
        return candidates.contains(name)
                && (candidates.size() == 1
                        || beans.getMergedBeanDefinition(name).isPrimary());
    }

    private static boolean isInjectedByDefault(BeanDefinition definition) {
        return definition.isAutowireCandidate()
                && !(definition instanceof AbstractBeanDefinition detailed && !detailed.isDefaultCandidate());
    }
}
