<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-biomass-project">
    <comment>Biomass Desktop project</comment>
    <icon name="biomass-desktop"/>
    <glob pattern="*.biomass"/>
    <glob pattern="*.biomass-backup"/>
    <magic priority="70">
      <match type="string" offset="0" value="SQLite format 3">
        <match type="string" offset="68" value="BIOM"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="application/x-biomass-invitation">
    <comment>Biomass Desktop invitation</comment>
    <icon name="biomass-desktop"/>
    <glob pattern="*.biomass-invitation"/>
  </mime-type>
</mime-info>
