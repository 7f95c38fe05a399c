<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %level %logger{20}: %msg%n%ex{8}</pattern>
    </encoder>
  </appender>
  <logger name="io.transactors" level="WARN"/>
  <root level="${kafka.log:-ERROR}">
    <appender-ref ref="console"/>
  </root>
</configuration>
